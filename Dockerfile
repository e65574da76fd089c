FROM node:22-bookworm-slim AS base
# Prisma's migration engine links against it.
RUN apt-get update && apt-get install -y --no-install-recommends openssl && rm -rf /var/lib/apt/lists/*
WORKDIR /app

FROM base AS build
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts
# Fetches the migration engine now, since the running container may not write here.
RUN node node_modules/prisma/build/index.js --version

FROM base
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json /app/schema.graphql ./
COPY --from=build /app/prisma prisma
COPY --from=build /app/dist dist
COPY --from=build /app/examples/recordings examples/recordings
RUN ln -s /app/dist/cli/main.js /usr/local/bin/evenbook && install -d -o node -g node -m 700 /data
ENV NODE_ENV=production HOST=0.0.0.0 PORT=4000 DATA_DIR=/data
USER node
EXPOSE 4000
ENTRYPOINT ["evenbook"]
CMD ["serve"]
