import { duration } from './report.mjs';
import { scenarios } from './scenarios.mjs';
import { typical } from './statistics.mjs';

const [PANEL_WIDTH, LABEL_WIDTH, BAR_WIDTH, ROW, HEAD, TOP] = [460, 180, 200, 20, 44, 30];

/** One panel for each headline scenario. A bar's length is speed, against the fastest container there. */
export function drawChart(results) {
  const names = Object.keys(results).filter((name) => scenarios[name].isHeadline);
  const panelHeight = HEAD + ROW * (Math.max(...names.map((name) => Object.keys(results[name]).length)) - 1);
  const panels = names.map((name, i) => {
    const rows = Object.entries(results[name])
      .filter(([entrant]) => entrant !== 'by hand')
      .map(([entrant, samples]) => [entrant, typical(samples)])
      .sort((a, b) => a[1] - b[1]);
    const bars = rows.map(([entrant, time], row) => {
      const y = HEAD + row * ROW;
      const width = Math.max(1, (BAR_WIDTH * rows[0][1]) / time).toFixed(1);
      const fill = { Tenure: '#0b6e4f', 'Tenure, jit: false': '#6cb99d' }[entrant] ?? '#b4bcc6';
      return `<text x="${LABEL_WIDTH - 8}" y="${y}" text-anchor="end">${entrant}</text>
<rect x="${LABEL_WIDTH}" y="${y - 11}" width="${width}" height="14" fill="${fill}"/>
<text x="${LABEL_WIDTH + Number(width) + 6}" y="${y}">${duration(time)}</text>`;
    });
    return `<g transform="translate(${(i % 2) * PANEL_WIDTH} ${TOP + (i >> 1) * panelHeight})">
<text x="${LABEL_WIDTH}" y="22" font-size="14" font-weight="bold">${scenarios[name].title}</text>
${bars.join('\n')}
</g>`;
  });
  const [width, height] = [2 * PANEL_WIDTH, TOP + Math.ceil(names.length / 2) * panelHeight + 8];
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="sans-serif" font-size="12" fill="#1d2430">
<rect width="100%" height="100%" fill="#fff"/>
<text x="${PANEL_WIDTH}" y="20" text-anchor="middle">A longer bar is faster. Each figure is the time for one operation.</text>
${panels.join('\n')}
</svg>
`;
}
