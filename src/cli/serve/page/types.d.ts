// What the server sends. Each type has its twin in the Rust source, which says what the members mean.

export type Pages = { from: number; size: number; total: number };
export type Choice = { label: string; value: string };
export type Scale = {
  low: number;
  high: number;
  discrete: boolean;
  whole?: boolean;
  labels: { at: number; text: string }[];
};

export type Control = {
  name: string;
  role: string;
  range: [number, number] | null;
  value: string;
  crisp: boolean;
  position: number | null;
  choices: Choice[];
};
export type Cell = {
  path: string;
  text: string;
  name: string | null;
  number: number | null;
  lit: boolean | null;
  hash: string;
};
export type Row = Control & { cells: Cell[]; changedFrom: number | null };
export type Grid = { variables: Pages; steps: Pages; rows: Row[] };

export type Input = Control & { universe: string; matches: { set: string; degree: number }[]; remark: string | null };
export type Stem = { name: string; value: number; strength: number };
export type Output = {
  name: string;
  number: number | null;
  fires: boolean;
  method: string;
  weighted: boolean;
  declaration: string;
  scale: Scale;
  sets: string[];
  path: string;
  terms: Stem[];
};
export type Controller = {
  step: number;
  hasSteps: boolean;
  undecided: boolean;
  canKeep: boolean;
  inputPages: Pages;
  inputs: Input[];
  outputPages: Pages;
  outputs: Output[];
};

export type Match = { premise: string; degree: number };
export type Strength = { degree: number; limits: Match[]; others: number };
export type Rule = {
  name: string;
  quoted: string;
  body: string;
  off: boolean;
  strength: Strength | null;
  impact: string | null;
};
export type Rules = { step: number; order: string; pages: Pages; rules: Rule[] };

export type NamedSet = { name: string; path: string };
export type Grip = { name: string; x: number; y: number; across: boolean; up: boolean; whole: boolean };
export type Chosen = {
  name: string;
  head: string;
  definition: string | null;
  kind: string | null;
  parameters: { name: string; value: string }[];
  grips: Grip[];
};
export type Sets = {
  universes: string[];
  universe: string;
  declaration: string | null;
  prefix: string;
  users: string[];
  scale: Scale;
  pages: Pages;
  sets: NamedSet[];
  chosen: Chosen | null;
};

export type Firing = {
  rule: string;
  concludes: string;
  strength: number;
  weight: number;
  overlap: number;
  limits: (Match & { cause: number | null })[];
};
export type Cause = {
  variable: string;
  set: string | null;
  step: number;
  degree: number;
  start: string | null;
  rules: Firing[];
  omitted: number;
};
export type Contribution = {
  rule: string;
  concludes: string;
  value: number | null;
  strength: number;
  premises: Match[];
};
export type Calculation = {
  variable: string;
  step: number;
  number: number | null;
  operators: string;
  rules: Contribution[];
  omitted: number;
};
export type Selection = { variable: string; step: number | null; set: string | null };
export type Why = Selection & {
  step: number;
  sets: string[];
  explanation: { causes: Cause[]; calculation?: Calculation } | null;
  error: string | null;
  pending: boolean;
};

export type Report<T> = {
  busy: boolean;
  progress: string;
  current: boolean;
  canRun: boolean;
  error: string | null;
  result: T | null;
};
export type Reading = { variable: string; value: string };
export type Finding = {
  kind: string;
  message: string;
  fault: boolean;
  rules: string[];
  readings: Reading[];
  edits: string[];
};
export type Findings = { findings: Finding[]; count: number; undecided: string[]; warnings: string[] };
export type Repair = { edits: string[]; before: string[]; outcome: string; failing: string[] };
export type Axis = { name: string; scale: Scale; at: number[]; readings: Choice[] };
export type Relief = {
  x: Axis;
  y: Axis | null;
  output: string;
  outputs: string[];
  numbers: (number | null)[];
  gaps: number[];
  cycles: number;
  undecided: number;
};
export type Position = { name: string; at: number | null };
export type Plane = { x: Position; y: Position | null; inputs: string[] };
export type Stretch = { extremes: [number, number] | null; gap: boolean; unreadable: boolean };
export type Series = { name: string; stretches: Stretch[] };
export type Chart = { rows: number; width: number; series: Series[]; summary: string; notices: string[] };
export type Work = {
  busy: boolean;
  lint: Report<Findings>;
  impact: Report<string>;
  repairs: Report<{ repairs: Repair[]; summary: string }>;
  question: string | null;
  surface: Report<Relief>;
  axes: Plane | null;
  chart: Report<Chart>;
  file: string | null;
  carries: boolean;
};

export type Keeping = { name: string; target: string | null; saved: boolean; copy: string | null; suggestion: string };
export type View = {
  version: number;
  revision: number;
  file: Keeping;
  broken: string | null;
  verdict: string;
  transient: number | null;
  period: number | null;
  expects: { question: string; holds: boolean | null; words: string }[];
  changed: string | null;
  ruleCount: number;
  variableCount: number;
  controller: Controller | null;
  grid: Grid | null;
  why: Why | null;
  rules: Rules;
  sets: Sets | null;
  work: Work;
  preview: string | null;
  edits: string[];
};

export type Reply = {
  ok: boolean;
  error?: string;
  version?: number;
  view?: View;
  download?: { name: string; text: string; warnings: string[] };
};

/** A description of an element. */
export type Markup = { tag: string; props: Props; children: (Markup | string)[]; identity: string };
export type Props = Record<string, unknown>;
export type Child = Markup | string | null | undefined | false | Child[];
