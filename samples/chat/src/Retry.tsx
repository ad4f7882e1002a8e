import { Component, type ReactNode } from 'react';

interface State {
  readonly error: Error | undefined;
}

/** An error boundary. Resetting it makes `useResolve` build again. */
export class Retry extends Component<{ children: ReactNode }, State> {
  override state: State = { error: undefined };

  static getDerivedStateFromError(error: Error): State {
    return { error };
  }

  override render(): ReactNode {
    const { error } = this.state;
    if (!error) return this.props.children;
    return (
      <div role="alert">
        <p>{error.message.split('\n')[0]}</p>
        <button onClick={() => this.setState({ error: undefined })}>Try again</button>
      </div>
    );
  }
}
