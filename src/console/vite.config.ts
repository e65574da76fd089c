import { defineConfig } from 'vite';

export default defineConfig({
  build: {
    // Compressing every file only to print its size would take longer than the build.
    reportCompressedSize: false,
    // GraphiQL is large, and is fetched only when its page is opened.
    chunkSizeWarningLimit: 1000,
  },
  server: {
    proxy: { '/graphql': { target: 'http://127.0.0.1:4000', ws: true }, '/exports': 'http://127.0.0.1:4000' },
  },
});
