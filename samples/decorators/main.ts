// Classes that describe themselves. This file works with standard decorators and with experimentalDecorators.
import { Container, inject, scoped, singleton, token, transient } from 'tenure-di';

interface Mailer {
  send(text: string): void;
}
const Mailer = token<Mailer>('Mailer');

@singleton({ provides: Mailer })
class ConsoleMailer implements Mailer {
  send(text: string) {
    console.log(`mail: ${text}`);
  }
}

@scoped()
class Cart {
  readonly items: string[] = [];

  dispose() {
    console.log('cart put away');
  }
}

@transient({ deps: [Cart] })
class Checkout {
  @inject(Mailer) private readonly mailer!: Mailer;

  constructor(private readonly cart: Cart) {}

  pay() {
    this.mailer.send(`thank you for buying ${this.cart.items.join(' and ')}`);
  }
}

async function main() {
  // Cart comes along, because Checkout names it. Nothing names ConsoleMailer, so it is listed.
  await using app = new Container().register(Checkout, ConsoleMailer);

  await app.withScope((visit) => {
    visit.resolve(Cart).items.push('tea', 'scones');
    visit.resolve(Checkout).pay();
  });
}

void main();
