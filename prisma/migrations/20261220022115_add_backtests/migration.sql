-- CreateTable
CREATE TABLE "backtests" (
    "id" SERIAL NOT NULL,
    "user_id" INTEGER NOT NULL,
    "recording" TEXT NOT NULL,
    "request" TEXT NOT NULL,
    "status" TEXT NOT NULL DEFAULT 'WAITING',
    "progress" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "failure" TEXT,
    "result" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "backtests_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "backtests_user_id_id_idx" ON "backtests"("user_id", "id");

-- CreateIndex
CREATE INDEX "backtests_status_idx" ON "backtests"("status");
