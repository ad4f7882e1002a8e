import { Suspense, useState, type ReactElement } from 'react';
import { ScopeProvider } from 'tenure-di/react';
import { RoomName } from './keys';
import { Retry } from './Retry';
import { Room } from './Room';

const ROOMS = ['lobby', 'garden', 'flaky'];

export function Pane({ onClose }: { onClose: () => void }): ReactElement {
  const [room, setRoom] = useState(ROOMS[0]);
  return (
    <section>
      <nav>
        <select aria-label="Room" value={room} onChange={(event) => setRoom(event.target.value)}>
          {ROOMS.map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
        <button onClick={onClose}>Close</button>
      </nav>
      <ScopeProvider name="pane" supply={[[RoomName, room]]}>
        <Retry key={room}>
          <Suspense fallback={<p className="status">Connecting…</p>}>
            <Room />
          </Suspense>
        </Retry>
      </ScopeProvider>
    </section>
  );
}
