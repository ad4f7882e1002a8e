import { useSyncExternalStore, type ReactElement } from 'react';
import { useResolve } from 'tenure-di/react';
import { Network } from './network';

export function Sockets(): ReactElement {
  const { sockets } = useResolve(Network);
  const list = useSyncExternalStore(sockets.subscribe, sockets.get);
  return (
    <aside>
      <h2>Connections</h2>
      <ol>
        {list.map(({ id, room, isOpen }) => (
          <li key={id} className={isOpen ? 'open' : 'closed'}>
            {room}: {isOpen ? 'open' : 'closed'}
          </li>
        ))}
      </ol>
    </aside>
  );
}
