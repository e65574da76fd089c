import { defineConfig } from 'vite';

const SERVER = `http://127.0.0.1:${process.env.PORT ?? 4000}`;

export default defineConfig({
  build: {
    // Compressing every file only to print its size would take longer than the build.
    reportCompressedSize: false,
    // GraphiQL is large, and is fetched only when its page is opened.
    chunkSizeWarningLimit: 1000,
  },
  server: {
    proxy: { '/graphql': { target: SERVER, ws: true }, '/exports': SERVER },
  },
});
