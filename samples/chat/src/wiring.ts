import { Container, shared } from 'tenure-di';
import { Connection } from './connection';
import { RoomName, UserName } from './keys';
import { Network, network } from './network';
import { Seat } from './seat';

export const container = new Container()
  .value(Network, network)
  .supplied(UserName)
  .supplied(RoomName)
  .scoped(Connection, { deps: [Network, RoomName], init: (connection) => connection.open() })
  .scoped(Seat, {
    deps: [shared(Connection, RoomName), RoomName, UserName],
    useAsyncFactory: async (join, room, user) => new Seat(await join.async(room), user),
  });

// An edit of this file, or of a service, makes a new container. With `grace`, the old one closes once the page has left it.
import.meta.hot?.dispose(() => void container.dispose({ grace: Infinity }));
