// Each test forks the real wiring and replaces one part. A fork shares no instance with any other.
import { app, Mailer, Signup } from './signup';

test('a new member is welcomed', async () => {
  const send = jest.fn();
  await using fork = app.fork().override(Mailer, { useValue: { send } });

  await fork.resolve(Signup).join('ada@example.com');

  expect(send).toHaveBeenCalledWith('ada@example.com', 'Welcome!');
  expect(fork.resolve(Signup).members).toEqual(['ada@example.com']);
});

test('nobody joins if the mail bounces', async () => {
  const send = jest.fn().mockRejectedValue(new Error('no such mailbox'));
  await using fork = app.fork().override(Mailer, { useValue: { send } });

  await expect(fork.resolve(Signup).join('nobody@example.com')).rejects.toThrow('no such mailbox');

  expect(fork.resolve(Signup).members).toEqual([]);
});
