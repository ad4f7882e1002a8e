/** A field is written only by the file that declares it, so that one file shows every way in which it changes. */
export const ownFields = {
  meta: {
    type: 'problem',
    messages: { foreign: '"{{name}}" is declared in {{file}}. Change it through a method or function of that file.' },
  },
  create(context) {
    const services = context.sourceCode.parserServices;
    const check = (target) => {
      if (target.type !== 'MemberExpression' || target.computed) return;
      const files = (services.getSymbolAtLocation(target.property)?.declarations ?? []).map((each) =>
        each.getSourceFile(),
      );
      const here = services.esTreeNodeToTSNodeMap.get(target).getSourceFile();
      if (files.includes(here) || files.every(({ isDeclarationFile }) => isDeclarationFile)) return;
      const data = { name: target.property.name, file: files[0].fileName.split('/').at(-1) };
      context.report({ node: target, messageId: 'foreign', data });
    };
    return {
      AssignmentExpression: ({ left }) => check(left),
      UpdateExpression: ({ argument }) => check(argument),
    };
  },
};
