/** Names that mean something to HTML, JSON, DOT or Mermaid. */
export const AWKWARD_NAMES = [
  'say "hi"',
  "it's",
  '<script>document.title = "changed"</script>',
  '</script><b>bold</b><!--',
  'two\nlines\r\n',
  'ends in \\',
  '"]; n0 -> n0; //',
  '&amp; #35; \\N',
  '`**strong**` $& $$x$$',
  'direction TB',
  'fa:fa-car',
  '%%{init: {}}%%',
  'Größe 日本 🙂\u2028',
];

/** How a name is shown. */
export function shown(name: string): string {
  return name.replaceAll('\n', '\\n').replaceAll('\r', '\\r').replaceAll('\u2028', '\\u2028');
}
