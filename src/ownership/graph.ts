/** Labels each vertex with its strongly connected component. Kosaraju's method, without recursion. */
export function components(edges: readonly (readonly number[])[]): number[] {
  const reversed = edges.map((): number[] => []);
  const cursor = edges.map(() => -1);
  const finished: number[] = [];
  edges.forEach((_, root) => {
    if (cursor[root] >= 0) return;
    cursor[root] = 0;
    for (const stack = [root]; stack.length > 0;) {
      const from = stack[stack.length - 1];
      const to = edges[from][cursor[from]++] as number | undefined;
      if (to === undefined) finished.push(stack.pop()!);
      else {
        reversed[to].push(from);
        if (cursor[to] >= 0) continue;
        cursor[to] = 0;
        stack.push(to);
      }
    }
  });

  const labels = edges.map(() => -1);
  for (const root of finished.reverse()) {
    const members = [root];
    for (const member of members) {
      if (labels[member] >= 0) continue;
      labels[member] = root;
      for (const from of reversed[member]) members.push(from);
    }
  }
  return labels;
}

/** Orders an acyclic graph: next is the vertex of highest rank, then of highest number, that no remaining one points to. */
export function greedyOrder(edges: readonly (readonly number[])[], rankOf: (vertex: number) => number): number[] {
  const count = edges.length;
  const pointers = edges.map(() => 0);
  for (const targets of edges) for (const to of targets) pointers[to]++;
  const free = new MaxHeap();
  const release = (vertex: number): void => free.push(rankOf(vertex) * count + vertex);
  for (let vertex = 0; vertex < count; vertex++) if (pointers[vertex] === 0) release(vertex);
  return edges.map(() => {
    const next = free.pop() % count;
    for (const to of edges[next]) if (--pointers[to] === 0) release(to);
    return next;
  });
}

class MaxHeap {
  private readonly items: number[] = [];

  push(item: number): void {
    const { items } = this;
    let at = items.length;
    for (let parent; at > 0 && items[(parent = (at - 1) >> 1)] < item; at = parent) items[at] = items[parent];
    items[at] = item;
  }

  pop(): number {
    const { items } = this;
    const top = items[0];
    const last = items.pop()!;
    for (let at = 0, child; at < items.length; at = child) {
      child = items[2 * at + 2] > items[2 * at + 1] ? 2 * at + 2 : 2 * at + 1;
      if (items[child] > last) items[at] = items[child];
      else {
        items[at] = last;
        break;
      }
    }
    return top;
  }
}
