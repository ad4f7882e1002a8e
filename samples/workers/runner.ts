import type { Owned } from 'tenure-di';
import type { Job, Payload } from './job';

export class Runner {
  constructor(private readonly createJob: (payload: Payload) => Owned<Job>) {}

  /** Never rejects, so a caller may leave it running. */
  async run(payload: Payload): Promise<void> {
    try {
      await using job = this.createJob(payload);
      await job.value.run();
    } catch (error) {
      console.log(`  ${payload.tenant}: ${payload.name} failed: ${(error as Error).message}`);
    }
  }
}
