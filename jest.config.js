const { compilerOptions: base } = require('./tsconfig.json');

function project(displayName, testMatch, { setup = [], compilerOptions = {}, ignore = [], modules = {} } = {}) {
  // Transpiling only: the source has its own type check, and the compile-time tests run the compiler themselves.
  const tsconfig = { ...base, rootDir: '.', declaration: false, isolatedModules: true, ...compilerOptions };
  return {
    displayName,
    testMatch: testMatch.map((pattern) => `<rootDir>/${pattern}`),
    testPathIgnorePatterns: ['/node_modules/', '/fixtures/', ...ignore],
    modulePathIgnorePatterns: [
      '<rootDir>/dist',
      '<rootDir>/bench',
      '<rootDir>/__tests__/platforms/',
      '<rootDir>/.stryker-tmp',
    ],
    setupFiles: setup,
    transform: { '\\.tsx?$': ['ts-jest', { tsconfig }] },
    moduleNameMapper: {
      '^tenure-di$': '<rootDir>/src/index.ts',
      '^tenure-di/(testing|inspect|modules|react)$': '<rootDir>/src/$1/index.ts',
      '^tenure-di/(.+)$': '<rootDir>/src/integrations/$1.ts',
      ...modules,
    },
  };
}

const BEHAVIOUR = '__tests__/behaviour/**/*.test.ts';
const DECORATORS = '__tests__/decorators/*.test.ts';
const REACT = '__tests__/react/*.test.tsx';
const jsx = { jsx: 'react-jsx' };
const neverCompile = '<rootDir>/__tests__/support/never-compile.ts';
const alwaysCompile = '<rootDir>/__tests__/support/always-compile.ts';
const legacy = { experimentalDecorators: true };
/** Decorator tests run in every mode, unless their file name begins with the name of one. */
const only = (mode) => `/__tests__/decorators/${mode}`;

module.exports = {
  testTimeout: 60_000,
  projects: [
    project('interpreted', [BEHAVIOUR, DECORATORS], { setup: [neverCompile], ignore: [only('legacy')] }),
    project('compiled', [BEHAVIOUR, DECORATORS], { setup: [alwaysCompile], ignore: [only('legacy')] }),
    project('legacy', [DECORATORS], {
      compilerOptions: legacy,
      ignore: [only('standard'), only('legacy-with-metadata')],
    }),
    project('legacy+metadata', [DECORATORS], {
      setup: ['reflect-metadata', alwaysCompile],
      compilerOptions: { ...legacy, emitDecoratorMetadata: true },
      ignore: [only('standard'), only('legacy-without-metadata')],
    }),
    project('react19', [REACT], { compilerOptions: jsx }),
    project('react18', [REACT], {
      compilerOptions: jsx,
      modules: { '^react(/.*)?$': 'react18$1', '^react-dom(/.*)?$': 'react-dom18$1' },
    }),
    project('package', ['__tests__/**/*.test.ts', 'samples/**/*.test.ts'], {
      ignore: ['/__tests__/(behaviour|decorators|platforms)/', '\\.browser\\.'],
    }),
    project('browser', ['__tests__/**/*.browser.test.ts']),
  ],
};
