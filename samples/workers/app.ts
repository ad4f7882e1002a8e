// The whole wiring of the job runner. Start reading here.
import { Container, factory, owned, Scope, shared } from 'tenure-di';
import { TempFolder } from '../temp-folder';
import { ImportRequest, Upload, UploadText } from './import-request';
import { Job, Payload } from './job';
import { Runner } from './runner';
import { Tenant, TenantDatabase } from './tenant-database';

export function createApp(): Container {
  return (
    new Container()
      .singleton(TempFolder)

      // The runner lives for ever, yet keeps no job: each call gives it a handle, which it disposes.
      .singleton(Runner, { deps: [factory(owned(Job), [Payload])] })
      .supplied(Payload)

      // Jobs that ask for the same tenant get the same database. The last one to end closes it.
      .transient(Job, { deps: [Payload, shared(TenantDatabase, Tenant)] })
      .supplied(Tenant)
      .scoped(TenantDatabase, { deps: [Tenant, TempFolder] })

      // A request whose job goes on after the reply.
      .transient(ImportRequest, { deps: [Scope, Upload, Runner] })
      .supplied(UploadText)
      .scoped(Upload, { deps: [UploadText, TempFolder] })
  );
}
