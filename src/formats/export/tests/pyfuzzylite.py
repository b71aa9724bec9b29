"""Prints the outputs of each file N.fll for each row of N.rows."""

import sys
from pathlib import Path

import fuzzylite

for number in range(int(sys.argv[1])):
    engine = fuzzylite.FllImporter().from_file(f"{number}.fll")
    for row in Path(f"{number}.rows").read_text().splitlines():
        for variable, reading in zip(engine.input_variables, row.split(), strict=True):
            variable.value = float(reading)
        engine.process()
        print(*(fuzzylite.scalar(variable.value).item() for variable in engine.output_variables))
