// Plain classes, wired by method calls.
import { Container, token } from 'tenure-di';

// A token is a typed key for something that has no class.
const Greeting = token<string>('Greeting');
const UserName = token<string>('UserName');

class Logger {
  log(line: string) {
    console.log(line);
  }

  dispose() {
    this.log('logger closed');
  }
}

class Session {
  constructor(
    private readonly logger: Logger,
    readonly user: string,
  ) {}

  // The logger is still open here: a thing is disposed before what it uses.
  dispose() {
    this.logger.log(`session of ${this.user} closed`);
  }
}

class Greeter {
  constructor(
    private readonly greeting: string,
    private readonly session: Session,
  ) {}

  greet() {
    return `${this.greeting}, ${this.session.user}!`;
  }
}

async function main() {
  await using app = new Container()
    .value(Greeting, 'Hello')
    .singleton(Logger) // one for the container
    .supplied(UserName) // each scope brings its own
    .scoped(Session, { deps: [Logger, UserName] }) // one for each scope
    .transient(Greeter, { deps: [Greeting, Session] }); // a new one each time; swap the deps and it will not compile

  for (const name of ['ada', 'grace']) {
    await using request = app.createScope().supply(UserName, name);
    console.log(request.resolve(Greeter).greet());
  }
}

void main();
