import { Container, lazy } from 'tenure-di';
import { graphOf, toDot, toMermaid } from 'tenure-di/inspect';
import { thrownBy } from '../support/helpers';
import { AWKWARD_NAMES, shown } from './names';

const on = (...deps: any[]) => ({ deps, useFactory: () => ({}) });
const graph = graphOf(new Container().singleton('A', on(lazy('B'), 'Gone')).transient('B', on()));
const graphWith = (name: string) => graphOf(new Container().supplied(name, { in: name }));

test('Mermaid shows lifetimes, modifiers and problems', () => {
  expect(toMermaid(graph).split('\n')).toEqual([
    'flowchart LR',
    '  n0["A<br>singleton"]:::singleton',
    '  n1["B<br>transient"]:::transient',
    '  n2["Gone<br>missing"]:::missing',
    '  n0 -.->|"lazy"| n1',
    '  n0 --> n2',
    ...['singleton', 'transient', 'missing'].map((name) => expect.stringContaining(`  classDef ${name} fill:`)),
    expect.stringContaining('  style n2 stroke:#dc2626'),
    expect.stringContaining('  linkStyle 1 stroke:#dc2626'),
    '',
  ]);
});

test('DOT shows lifetimes, modifiers and problems', () => {
  expect(toDot(graph).split('\n').slice(4)).toEqual([
    '  n0 [label="A\\nsingleton", fillcolor="#dbeafe", color="#2563eb"];',
    '  n1 [label="B\\ntransient", fillcolor="#fef3c7", color="#ca8a04"];',
    expect.stringMatching(/^ {2}n2 \[label="Gone\\nmissing".* color="#dc2626"/),
    '  n0 -> n1 [label="lazy", style=dashed];',
    expect.stringContaining('  n0 -> n2 [color="#dc2626"'),
    '}',
    '',
  ]);
});

test.each(AWKWARD_NAMES)('%j stays text in Mermaid', (name) => {
  const lines = toMermaid(graphWith(name)).split('\n');
  const text = String.raw`((?:[\p{L}\p{N} ]|#\d+;)+)`;
  const [, ...texts] = new RegExp(`^ {2}n0\\["${text}<br>${text}"\\]:::supplied$`, 'u').exec(lines[1])!;
  const decoded = texts.map((each) => each.replace(/#(\d+);/g, (_, code) => String.fromCodePoint(+code)));
  expect(decoded.map((each) => each.replaceAll('\u2060', ''))).toEqual([shown(name), `supplied in ${shown(name)}`]);
  expect(decoded[0]).not.toMatch(/\\n|\$\$|fa:fa-/);
  expect(lines).toHaveLength(4);
  expect(lines[1]).not.toMatch(/direction\s/);
});

test.each(AWKWARD_NAMES)('%j stays text in DOT', (name) => {
  const lines = toDot(graphWith(name)).split('\n');
  const [, label] = /^ {2}n0 \[label="((?:[^"\\&]|\\["\\n]|&amp;)*)", fillcolor="#\w+", color="#\w+"\];$/.exec(
    lines[4],
  )!;
  expect(JSON.parse(`"${label}"`).replaceAll('&amp;', '&')).toBe(`${shown(name)}\nsupplied in ${shown(name)}`);
  expect(lines).toHaveLength(7);
});

describe('modules', () => {
  const inModule = (name: string) => {
    const module = (app: Container) => app.value('A', 1).value('C', 1);
    return graphOf(new Container().value('B', 1).use(Object.defineProperty(module, 'name', { value: name })));
  };

  test('become subgraphs', () => {
    expect(toMermaid(inModule('shop'))).toContain('\n  subgraph m0["shop"]\n    n1\n    n2\n  end\n');
    expect(toDot(inModule('shop'))).toMatch(/\n {2}subgraph cluster_0 \{ label="shop"; .*; n1; n2; \};\n/);
  });

  test.each(AWKWARD_NAMES)('%j stays text as the name of one', (name) => {
    const asKey = graphWith(name);
    expect(toMermaid(inModule(name))).toContain(`subgraph m0["${/n0\["(.*?)<br>/.exec(toMermaid(asKey))![1]}"]\n`);
    expect(toDot(inModule(name))).toContain(`{ label="${/label="(.*?)\\nsupplied/.exec(toDot(asKey))![1]}"; style`);
  });
});

describe.each([toMermaid, toDot])('%p', (format) => {
  test('draws a graph that was saved as JSON, or filtered', () => {
    expect(format(JSON.parse(JSON.stringify(graph)))).toBe(format(graph));
    const filtered = format({ ...graph, nodes: graph.nodes.filter(({ name }) => name !== 'B') });
    expect(filtered).toMatch(/n0 --?> n1/);
    expect(filtered).not.toMatch(/lazy|undefined/);
  });

  test('labels an edge of a kind that it does not know', () => {
    expect(format({ ...graph, edges: [{ ...graph.edges[0], via: ['novel' as never] }] })).toContain('"novel"');
  });

  test.each([
    { ...graph, nodes: [{ ...graph.nodes[0], module: 1 }] },
    undefined,
    new Container(),
    { ...graph, version: 2 },
    { ...graph, nodes: [{ name: 'A', lifetime: 'x' }] },
  ])('refuses what is no graph (%#)', (thing) =>
    expect(thrownBy(() => format(thing as never)).code).toBe('INVALID_ARGUMENT'),
  );
});
