import { Container } from 'tenure-di';

export class Mailer {
  async send(to: string, text: string) {
    console.log(`mail to ${to}: ${text}`);
  }
}

export class Signup {
  readonly members: string[] = [];

  constructor(private readonly mailer: Mailer) {}

  async join(address: string) {
    await this.mailer.send(address, 'Welcome!');
    this.members.push(address);
  }
}

export const app = new Container().singleton(Mailer).singleton(Signup, { deps: [Mailer] });
