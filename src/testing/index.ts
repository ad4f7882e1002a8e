/// <reference lib="esnext.disposable" preserve="true" />

export { requestsClosed } from '../integrations/request/open-visits';
export { autoMock, type Mocked, type MockMaker } from './auto-mock';
export { isolate, type Isolated, type IsolateOptions } from './isolate';
export { assertNoLeaks } from './leaks';
