// Children are appended as nodes or as text, so no name is ever read as markup.

export type Child = Node | string;

export function byId<T extends Element = HTMLElement>(id: string): T {
  return document.querySelector<T>(`#${id}`)!;
}

export function html(tag: string, className: string, ...children: Child[]): HTMLElement {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

export function button(className: string, onClick: () => void, ...children: Child[]): HTMLElement {
  const element = html('button', className, ...children);
  element.addEventListener('click', onClick);
  return element;
}

export function svg(tag: string, attributes: Record<string, string | number>, ...children: Child[]): Element {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}
