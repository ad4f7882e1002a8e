import { useState, type ReactElement } from 'react';
import { ScopeProvider } from 'tenure-di/react';
import { UserName } from './keys';
import { Pane } from './Pane';
import { Sockets } from './Sockets';
import { container } from './wiring';

export function App(): ReactElement {
  const [panes, setPanes] = useState([1, 2]);
  return (
    <ScopeProvider parent={container} name="page" supply={[[UserName, 'ada']]}>
      <header>
        <h1>Tenure chat</h1>
        <p>Panes that show the same room share one connection. It closes with the last of them.</p>
        <button onClick={() => setPanes([...panes, Math.max(0, ...panes) + 1])}>Add a pane</button>
      </header>
      <main>
        {panes.map((id) => (
          <Pane key={id} onClose={() => setPanes(panes.filter((other) => other !== id))} />
        ))}
      </main>
      <Sockets />
    </ScopeProvider>
  );
}
