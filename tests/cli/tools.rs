//! Other tools' files with the numbers that those tools give, and what an export says of its own tool.

use crate::harness::{Folder, ROOT};

fn folder() -> Folder {
    Folder::of("tests/data/tools")
}

#[test]
fn an_fcl_output_is_sampled_at_left_edges() {
    let folder = folder();
    folder.run("eval narrow.fcl x=3").exits(0).says(&["z = 124.983\n"]);
    folder.run("eval oven-lm.fcl dough=5.5 crust=1").exits(0).says(&["heat = 120\n"]);
    folder.run("import narrow.fcl").exits(0).says(&["universe z = -500..600 left_edges 1000"]);
}

#[test]
fn what_an_older_gradus_made_from_an_fcl_file_still_opens() {
    let folder = Folder::new();
    for name in ["stored.fcl", "stored-fcl.certificate", "stored-fcl.journal", "stored-fcl-element.journal"] {
        folder.write(name, std::fs::read(format!("{ROOT}/tests/data/{name}")).unwrap());
    }
    let claim = "stored.fcl 'reach flow is open >= 0.7' --edit 'init level = 3'";
    folder.run(&format!("recheck {claim} stored-fcl.certificate")).exits(0).says(&["Accepted", "at midpoints"]);
    folder.run(&format!("prove {claim} -o new")).exits(0);
    assert!(folder.run(&format!("recheck {claim} new --format json")).exits(0).json().get("caveat").is_none());
    folder.write("false", folder.read("stored-fcl.certificate").replace("is open = 0.7", "is open = 0.8"));
    folder.run(&format!("recheck {claim} false")).exits(1).says(&["false:10:"]);

    folder.feed("live stored.fcl --journal stored-fcl.journal", "save a.rules\n").exits(0);
    assert!(folder.read("a.rules").contains("left_edges 1000\nset flow.shut = triangle(0, 2, 4)"));
    folder
        .feed("live stored.fcl --journal stored-fcl-element.journal", "save b.rules\n")
        .exits(0)
        .warns(&["midpoints"]);
    assert!(folder.read("b.rules").contains("midpoints 1000\nset flow.shut = {0.5: 1}"));
}

#[test]
fn a_stored_model_with_left_edges_and_a_hedged_term_gives_its_numbers() {
    let found = Folder::new().run(&format!("eval {ROOT}/tests/data/stored-edges.rules")).exits(0);
    found.says(&["middle = 1.5\n", "z = 10.2786\n"]);
}

#[test]
fn an_import_says_where_tools_differ() {
    let folder = folder();
    folder.run("eval sugeno-hedge.fis x=3").exits(0).says(&["z = 10.2786\n"]).warns(&["as in Octave"]);
    folder.run("eval hedge-01.fis x=3").exits(0).warns(&["hedge-01.fis:29", "the power 0.1"]);
    folder.run("eval function-x.fll x=6").exits(0).says(&["z = 12\n"]).warns(&["reads it as the rule's strength"]);
    folder.run("eval fuzzyr-mamdani.fis water=30 flow=4").exits(0).says(&["tap = 1.03115\n"]);
    folder.write("not.fcl", folder.read("narrow.fcl").replace("IS stop", "IS NOT stop"));
    folder.run("import not.fcl").exits(0).warns(&["jFuzzyLogic drops it"]);
    folder
        .script("gradus export gap.rules --to fcl > gap.fcl; gradus export shoulder.rules --to fcl > full.fcl")
        .exits(0);
    folder.run("import gap.fcl").exits(0).warns(&["gap.fcl:8", "jFuzzyLogic repeats"]);
    assert_eq!(folder.run("import full.fcl").exits(0).err, "");
}

#[test]
fn a_file_that_cannot_be_read_is_told_why() {
    let folder = folder();
    folder.run("run empty-term.fcl").refuses(&["the term `heavy` has no shape", "empty-term.fcl:6"]);
    folder.write("banner.fcl", format!("(*======*)\n/* a *= b */\n{}", folder.read("empty-term.fcl")));
    folder.run("run banner.fcl").refuses(&["has no shape"]);
    folder.write("empty.fll", "InputVariable: x\n  term: heavy\n");
    folder.run("run empty.fll").refuses(&["the term `heavy` has no shape"]);
    folder.run("run fispro.fis").refuses(&["FisPro"]);
    folder.write("old.bnet", "a = True\nk *= a and not b");
    folder.run("run old.bnet").refuses(&["BooleanNet", "old.bnet:2"]);
    folder.write("cells.xml", "<?xml version=\"1.0\"?>\n<sbml level=\"3\">\n");
    folder.run("import cells.xml").refuses(&["SBML"]);
    folder.write("it2.fis", folder.read("fuzzyr-mamdani.fis").replace("'t1'", "'it2'"));
    folder.run("run it2.fis").refuses(&["type-2"]);
    folder.write("not.fis", folder.read("sugeno-hedge.fis").replace("1.2", "-1"));
    folder.run("run not.fis").refuses(&["takes no hedge but"]);
}

#[test]
fn an_aeon_network_is_read_if_it_has_all_its_functions() {
    let folder = folder();
    folder.run("attractors network.aeon").exits(0).says(&[
        "on: gate, out, pho, sig, tf\n",
        "on: gate\n",
        "2 attractors",
    ]);
    folder.write("open.aeon", folder.read("network.aeon").replace("$pho: tf\n", ""));
    folder.run("run open.aeon").refuses(&["AEON", "`pho`", "open.aeon:7"]);
}

#[test]
fn a_pipe_of_two_streams_is_a_fistree() {
    let pipe = "printf 'wear,age,load\\n0.1,0.2,0.7\\n' | gradus stream tree-first.fis | gradus stream tree-second.fis";
    folder().script(pipe).exits(0).says(&[",0.51483"]);
}

#[test]
fn an_export_says_how_and_by_how_much_its_tool_differs() {
    let folder = folder();
    folder
        .run("export gap.rules --to fcl")
        .exits(0)
        .warns(&["as at x = 5", "repeats its last one"])
        .warns(&["by up to 0.09"]);
    folder.run("export gap.rules --to fis").exits(0).warns(&["MATLAB gives 15"]);
    folder.run("export probor.rules --to fis").exits(0).says(&["'probor'"]).warns(&["`--to octave`"]);
    folder.run("export name-pi.rules --to fll").exits(0).says(&["if pi_ is"]).warns(&["`pi`"]);
    let tails = "--edit 'set u.low = gaussian(0, 0.7)' --edit 'set u.high = gaussian(10, 0.7)' \
                 --edit 'universe p = 0..30 midpoints 100' --edit 'output z : p unrounded'";
    folder
        .run(&format!("export gap.rules --to fll {tails}"))
        .exits(0)
        .warns(&["weaker than a millionth", "gives none"]);
    let step = "export shoulder.rules --to fll --edit 'set u.low = polyline(2, 1, 5, 0.8, 5, 0.2, 8, 0.1)'";
    folder.run(step).exits(0).warns(&["pyfuzzylite", "at x = 5"]);
    let thin = folder.run("export narrow.fcl --to octave").exits(0);
    thin.warns(&["fall between Octave's samples", "`stop`, `full`"]).warns(&["it gives none for"]);
    assert_eq!(folder.run("export shoulder.rules --to fis").exits(0).says(&["[-0.00001 0 10]"]).err, "");
    folder.run("export shoulder.rules --to octave --edit 'set u.low = bell(0, 3, 1.5)'").refuses(&["whole number"]);
    folder.run("export then-not.rules --to fcl --edit 'set p.small = gaussian(5, 2)'").refuses(&["`not small`"]);

    folder
        .script("gradus export then-not.rules --to fcl > not.fcl; gradus eval not.fcl x=3")
        .exits(0)
        .says(&["z = 16.30"]);
    folder
        .script("gradus export shoulder.rules --to fcl > s.fcl; gradus eval s.fcl x=3")
        .exits(0)
        .says(&["z = 12.183"]);
}

#[test]
fn a_lookup_table_states_its_error_and_refuses_what_it_cannot_hold() {
    let folder = folder();
    let table = folder
        .run("export shoulder.rules --to c --lookup 5")
        .exits(0)
        .warns(&["greatest error of `z`"])
        .warns(&["`clamp`"]);
    table.says(&["The greatest error of \"z\" is "]);
    let narrow = "--edit 'input y : u' --edit 'input w : u' --edit 'set u.thin = triangle(4.1, 4.13, 4.16)' \
                  --edit 'rule r2: if x is thin and y is thin and w is thin then z is large' --edit 'set u.low = ramp(-2, -1)'";
    folder.run(&format!("export shoulder.rules --to c --lookup 9 {narrow}")).exits(0).warns(&["error of `z` is 10"]);
    folder.run("export gap.rules --to c --lookup 2").refuses(&["gap", "x = 5"]);
    folder.run("export pd.rules --to c --lookup 1001").refuses(&["1000000 numbers"]);
    folder.run("export pd.rules --to c --lookup 1").refuses(&["at least 2"]);
    folder.run("export pd.rules --to fis --lookup 9").refuses(&["--to c"]);
    folder.run(&format!("export {ROOT}/examples/thermostat.rules --to c --lookup 9")).refuses(&["memory"]);
}
