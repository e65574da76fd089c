-- CreateSchema
CREATE SCHEMA IF NOT EXISTS "public";

-- CreateTable
CREATE TABLE "engine_lease" (
    "id" INTEGER NOT NULL,
    "exchange_id" TEXT NOT NULL,
    "epoch" INTEGER NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "engine_lease_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "journal" (
    "last_sequence" BIGINT NOT NULL,
    "first_sequence" BIGINT NOT NULL,
    "committed_at" TIMESTAMPTZ(3) NOT NULL,
    "format" SMALLINT NOT NULL,
    "checksum" INTEGER NOT NULL,
    "payload" TEXT NOT NULL,

    CONSTRAINT "journal_pkey" PRIMARY KEY ("last_sequence")
);

-- CreateTable
CREATE TABLE "snapshots" (
    "sequence" BIGINT NOT NULL,
    "format" SMALLINT NOT NULL,
    "checksum" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "snapshots_pkey" PRIMARY KEY ("sequence")
);

-- CreateTable
CREATE TABLE "snapshot_parts" (
    "sequence" BIGINT NOT NULL,
    "index" INTEGER NOT NULL,
    "payload" BYTEA NOT NULL,

    CONSTRAINT "snapshot_parts_pkey" PRIMARY KEY ("sequence","index")
);

-- CreateTable
CREATE TABLE "cursors" (
    "name" TEXT NOT NULL,
    "sequence" BIGINT NOT NULL,
    "alarm" TEXT,

    CONSTRAINT "cursors_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "assets" (
    "code" TEXT NOT NULL,
    "decimals" INTEGER NOT NULL,

    CONSTRAINT "assets_pkey" PRIMARY KEY ("code")
);

-- CreateTable
CREATE TABLE "markets" (
    "symbol" TEXT NOT NULL,
    "base" TEXT NOT NULL,
    "quote" TEXT NOT NULL,

    CONSTRAINT "markets_pkey" PRIMARY KEY ("symbol")
);

-- CreateTable
CREATE TABLE "accounts" (
    "id" INTEGER NOT NULL,
    "owner_id" INTEGER NOT NULL,
    "name" TEXT NOT NULL,

    CONSTRAINT "accounts_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "orders" (
    "id" BIGINT NOT NULL,
    "account_id" INTEGER NOT NULL,
    "market" TEXT NOT NULL,
    "side" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "time_in_force" TEXT NOT NULL,
    "self_trade_prevention" TEXT NOT NULL,
    "client_order_id" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "maker_rate" INTEGER NOT NULL,
    "taker_rate" INTEGER NOT NULL,
    "details" JSONB,
    "status" TEXT NOT NULL,
    "end_reason" TEXT,
    "price_ticks" BIGINT,
    "open_lots" BIGINT NOT NULL,
    "filled_lots" BIGINT NOT NULL,
    "filled_value_units" DECIMAL(100,0) NOT NULL,
    "accrued_commission" DECIMAL(100,0) NOT NULL,
    "held_units" DECIMAL(100,0) NOT NULL,

    CONSTRAINT "orders_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "trades" (
    "id" BIGINT NOT NULL,
    "journal_sequence" BIGINT NOT NULL,
    "market" TEXT NOT NULL,
    "sequence" BIGINT NOT NULL,
    "executed_at" TIMESTAMPTZ(3) NOT NULL,
    "taker_side" TEXT NOT NULL,
    "base" TEXT NOT NULL,
    "quote" TEXT NOT NULL,
    "price_ticks" BIGINT NOT NULL,
    "quantity_lots" BIGINT NOT NULL,
    "quantity_units" DECIMAL(100,0) NOT NULL,
    "value_units" DECIMAL(100,0) NOT NULL,
    "maker_account_id" INTEGER NOT NULL,
    "maker_order_id" BIGINT NOT NULL,
    "maker_fill_sequence" BIGINT NOT NULL,
    "maker_commission_units" DECIMAL(100,0) NOT NULL,
    "taker_account_id" INTEGER NOT NULL,
    "taker_order_id" BIGINT NOT NULL,
    "taker_fill_sequence" BIGINT NOT NULL,
    "taker_commission_units" DECIMAL(100,0) NOT NULL,

    CONSTRAINT "trades_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "candles" (
    "market" TEXT NOT NULL,
    "interval_minutes" INTEGER NOT NULL,
    "open_time" TIMESTAMPTZ(3) NOT NULL,
    "open_ticks" BIGINT NOT NULL,
    "high_ticks" BIGINT NOT NULL,
    "low_ticks" BIGINT NOT NULL,
    "close_ticks" BIGINT NOT NULL,
    "quantity_units" DECIMAL(100,0) NOT NULL,
    "value_units" DECIMAL(100,0) NOT NULL,
    "trade_count" BIGINT NOT NULL,

    CONSTRAINT "candles_pkey" PRIMARY KEY ("market","interval_minutes","open_time")
);

-- CreateTable
CREATE TABLE "movements" (
    "id" BIGINT NOT NULL,
    "journal_sequence" BIGINT NOT NULL,
    "type" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "from_account_id" INTEGER NOT NULL,
    "to_account_id" INTEGER NOT NULL,
    "asset" TEXT NOT NULL,
    "amount_units" DECIMAL(100,0) NOT NULL,
    "destination" TEXT,
    "reason" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "movements_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "claims" (
    "account_id" INTEGER NOT NULL,
    "scope" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "fingerprint" TEXT NOT NULL,
    "subject_id" BIGINT NOT NULL,

    CONSTRAINT "claims_pkey" PRIMARY KEY ("account_id","scope","key")
);

-- CreateTable
CREATE TABLE "live_balances" (
    "account_id" INTEGER NOT NULL,
    "asset" TEXT NOT NULL,
    "total_units" DECIMAL(100,0) NOT NULL,
    "held_units" DECIMAL(100,0) NOT NULL,
    "journal_sequence" BIGINT NOT NULL,

    CONSTRAINT "live_balances_pkey" PRIMARY KEY ("account_id","asset")
);

-- CreateTable
CREATE TABLE "audit_log" (
    "id" BIGSERIAL NOT NULL,
    "journal_sequence" BIGINT,
    "user_id" INTEGER NOT NULL,
    "key_id" INTEGER,
    "action" TEXT NOT NULL,
    "details" TEXT NOT NULL,
    "occurred_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "audit_log_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ledger_entries" (
    "journal_sequence" BIGINT NOT NULL,
    "line" INTEGER NOT NULL,
    "account_id" INTEGER NOT NULL,
    "asset" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "cause_id" BIGINT NOT NULL,
    "amount_units" DECIMAL(100,0) NOT NULL,
    "balance_after_units" DECIMAL(100,0) NOT NULL,
    "occurred_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "ledger_entries_pkey" PRIMARY KEY ("journal_sequence","line")
);

-- CreateTable
CREATE TABLE "balances" (
    "account_id" INTEGER NOT NULL,
    "asset" TEXT NOT NULL,
    "amount_units" DECIMAL(100,0) NOT NULL,

    CONSTRAINT "balances_pkey" PRIMARY KEY ("account_id","asset")
);

-- CreateTable
CREATE TABLE "commission_days" (
    "day" TIMESTAMPTZ(3) NOT NULL,
    "market" TEXT NOT NULL,
    "asset" TEXT NOT NULL,
    "charged_units" DECIMAL(100,0) NOT NULL,
    "rebated_units" DECIMAL(100,0) NOT NULL,
    "trade_count" BIGINT NOT NULL,

    CONSTRAINT "commission_days_pkey" PRIMARY KEY ("day","market")
);

-- CreateTable
CREATE TABLE "reconciliations" (
    "id" SERIAL NOT NULL,
    "request_id" TEXT,
    "sequence" BIGINT NOT NULL,
    "is_full" BOOLEAN NOT NULL,
    "is_balanced" BOOLEAN NOT NULL,
    "totals" JSONB NOT NULL,
    "started_at" TIMESTAMPTZ(3) NOT NULL,
    "finished_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "reconciliations_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "discrepancies" (
    "reconciliation_id" INTEGER NOT NULL,
    "index" INTEGER NOT NULL,
    "kind" TEXT NOT NULL,
    "message" TEXT NOT NULL,
    "account_id" INTEGER,
    "asset" TEXT,
    "expected_units" DECIMAL(120,0),
    "actual_units" DECIMAL(120,0),
    "journal_sequence" BIGINT,
    "line" INTEGER,

    CONSTRAINT "discrepancies_pkey" PRIMARY KEY ("reconciliation_id","index")
);

-- CreateTable
CREATE TABLE "users" (
    "id" SERIAL NOT NULL,
    "name" TEXT NOT NULL,
    "subject" TEXT,

    CONSTRAINT "users_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "api_keys" (
    "id" SERIAL NOT NULL,
    "user_id" INTEGER NOT NULL,
    "name" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "scopes" TEXT[],
    "account_ids" INTEGER[],
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expires_at" TIMESTAMPTZ(3),
    "revoked_at" TIMESTAMPTZ(3),

    CONSTRAINT "api_keys_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE UNIQUE INDEX "engine_lease_epoch_key" ON "engine_lease"("epoch");

-- CreateIndex
CREATE INDEX "journal_committed_at_last_sequence_idx" ON "journal"("committed_at", "last_sequence");

-- CreateIndex
CREATE INDEX "orders_account_id_id_idx" ON "orders"("account_id", "id");

-- CreateIndex
CREATE INDEX "orders_open_idx" ON "orders"("account_id") WHERE (end_reason IS NULL);

-- CreateIndex
CREATE INDEX "trades_journal_sequence_idx" ON "trades"("journal_sequence");

-- CreateIndex
CREATE INDEX "trades_market_sequence_idx" ON "trades"("market", "sequence");

-- CreateIndex
CREATE INDEX "trades_maker_account_id_maker_fill_sequence_idx" ON "trades"("maker_account_id", "maker_fill_sequence");

-- CreateIndex
CREATE INDEX "trades_taker_account_id_taker_fill_sequence_idx" ON "trades"("taker_account_id", "taker_fill_sequence");

-- CreateIndex
CREATE INDEX "movements_journal_sequence_idx" ON "movements"("journal_sequence");

-- CreateIndex
CREATE INDEX "movements_from_account_id_id_idx" ON "movements"("from_account_id", "id");

-- CreateIndex
CREATE INDEX "movements_to_account_id_id_idx" ON "movements"("to_account_id", "id");

-- CreateIndex
CREATE INDEX "movements_type_status_id_idx" ON "movements"("type", "status", "id");

-- CreateIndex
CREATE INDEX "live_balances_journal_sequence_idx" ON "live_balances"("journal_sequence");

-- CreateIndex
CREATE UNIQUE INDEX "audit_log_journal_sequence_key" ON "audit_log"("journal_sequence");

-- CreateIndex
CREATE INDEX "audit_log_occurred_at_id_idx" ON "audit_log"("occurred_at", "id");

-- CreateIndex
CREATE INDEX "ledger_entries_account_id_asset_journal_sequence_line_idx" ON "ledger_entries"("account_id", "asset", "journal_sequence", "line");

-- CreateIndex
CREATE UNIQUE INDEX "reconciliations_request_id_key" ON "reconciliations"("request_id");

-- CreateIndex
CREATE UNIQUE INDEX "users_subject_key" ON "users"("subject");

-- CreateIndex
CREATE UNIQUE INDEX "api_keys_hash_key" ON "api_keys"("hash");

-- CreateIndex
CREATE INDEX "api_keys_revoked_at_idx" ON "api_keys"("revoked_at");

-- CreateIndex
CREATE INDEX "api_keys_user_id_id_idx" ON "api_keys"("user_id", "id");

-- AddForeignKey
ALTER TABLE "snapshot_parts" ADD CONSTRAINT "snapshot_parts_sequence_fkey" FOREIGN KEY ("sequence") REFERENCES "snapshots"("sequence") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "discrepancies" ADD CONSTRAINT "discrepancies_reconciliation_id_fkey" FOREIGN KEY ("reconciliation_id") REFERENCES "reconciliations"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "api_keys" ADD CONSTRAINT "api_keys_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- The first rows: the lease, the cursors, the exchange as user 0 with its two accounts, and the first admin.
INSERT INTO "engine_lease" VALUES (1, gen_random_uuid(), 0, 'epoch');
INSERT INTO "cursors" ("name", "sequence") VALUES ('history', 0), ('ledger', 0);
INSERT INTO "users" ("id", "name") VALUES (0, 'Exchange');
INSERT INTO "users" ("name") VALUES ('Admin');
INSERT INTO "accounts" VALUES (1, 0, 'external'), (2, 0, 'commission');

-- Compression would be paid for on the path of every order, and snapshots arrive compressed.
ALTER TABLE "journal" ALTER COLUMN "payload" SET STORAGE EXTERNAL;
ALTER TABLE "snapshot_parts" ALTER COLUMN "payload" SET STORAGE EXTERNAL;

CREATE FUNCTION "refuse_change"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION '% is append-only: % is refused', TG_TABLE_NAME, TG_OP;
END
$$;

CREATE TRIGGER "append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "journal"
  FOR EACH STATEMENT EXECUTE FUNCTION "refuse_change"();
CREATE TRIGGER "append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "ledger_entries"
  FOR EACH STATEMENT EXECUTE FUNCTION "refuse_change"();
CREATE TRIGGER "append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "audit_log"
  FOR EACH STATEMENT EXECUTE FUNCTION "refuse_change"();
