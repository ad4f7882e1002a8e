const { join } = require('node:path');
const { projects } = require('../../jest.config.js');

const { transform, moduleNameMapper, modulePathIgnorePatterns } = projects[0];

module.exports = {
  rootDir: join(__dirname, '../..'),
  testMatch: ['<rootDir>/__tests__/mutation/suite.ts'],
  testEnvironment: '<rootDir>/__tests__/mutation/environment.js',
  testTimeout: 3000,
  transform,
  moduleNameMapper,
  modulePathIgnorePatterns,
};
