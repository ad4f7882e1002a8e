import { useState, useSyncExternalStore, type ReactElement, type SyntheticEvent } from 'react';
import { useResolve } from 'tenure-di/react';
import { Seat } from './seat';

export function Room(): ReactElement {
  const seat = useResolve(Seat);
  const { id, messages } = seat.connection;
  const lines = useSyncExternalStore(messages.subscribe, messages.get);
  const [text, setText] = useState('');

  function send(event: SyntheticEvent): void {
    event.preventDefault();
    seat.say(text);
    setText('');
  }

  return (
    <>
      <p className="status">On connection {id}</p>
      <ul>
        {lines.map((line, i) => (
          <li key={i}>{line}</li>
        ))}
      </ul>
      <form onSubmit={send}>
        <input aria-label="Message" required value={text} onChange={(event) => setText(event.target.value)} />
        <button>Send</button>
      </form>
    </>
  );
}
