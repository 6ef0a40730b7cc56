import react from "@vitejs/plugin-react";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [react()],
  resolve: { tsconfigPaths: true },
  build: {
    outDir: "../internal/app/console/dist",
    emptyOutDir: true,
    // The content security policy allows no font from a data: address.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    // What counts is the first page's compressed size, which a test checks.
    chunkSizeWarningLimit: 900,
  },
  server: { proxy: { "^/(api/|docs|openapi)": process.env.CC_URL ?? "http://127.0.0.1:8080" } },
});
