export { freePort } from '../../src/server/embedded/free-port.js';
