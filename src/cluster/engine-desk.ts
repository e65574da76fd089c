import type { Engine } from '../journal/engine.js';
import { Outage, type OutageCode } from '../journal/errors.js';
import type { Link, Request } from './link.js';

/** Takes gateways' commands for the engine while it is active. Returns the way to stop, which sends the last replies. */
export function serveGateways(engine: Engine, link: Link, onError: (error: unknown) => void): () => Promise<void> {
  const answering = new Set<Promise<unknown>>();
  const currentChannel = (): string | null =>
    engine.isReady && engine.epoch !== null ? link.requests(engine.epoch) : null;

  function listen(): void {
    if (link.subscriber.status !== 'ready') return;
    const channel = currentChannel();
    link.subscriber.unsubscribe().catch(onError);
    if (channel !== null) link.subscriber.subscribe(channel).catch(onError);
  }

  async function answer(request: Request, isForThisTerm: boolean): Promise<void> {
    if (request.kind === 'sessions') return engine.keepSessions(request.sessionIds);
    const { gatewayId, batchId, submissions } = request;
    const results = isForThisTerm
      ? await Promise.all(submissions.map((submission) => engine.submit(submission).catch(codeOf)))
      : submissions.map((): OutageCode => 'UNAVAILABLE');
    await link.send(link.replies(gatewayId), { batchId, sequence: engine.replica.sequence, results });
  }

  link.onMessage((channel, request) => {
    const answered = answer(request as Request, channel === currentChannel())
      .catch(onError)
      .finally(() => answering.delete(answered));
    answering.add(answered);
  });
  link.subscriber.on('ready', listen);
  engine.on('status', listen);
  engine.replica.onCommit(({ lastSequence }) => {
    if (engine.status === 'active' && link.isUp) link.send(link.commits, lastSequence).catch(onError);
  });
  listen();

  return async () => {
    if (link.isUp) await link.subscriber.unsubscribe().catch(onError);
    await Promise.all(answering);
  };
}

function codeOf(error: unknown): OutageCode {
  return error instanceof Outage ? error.code : 'OUTCOME_UNKNOWN';
}
