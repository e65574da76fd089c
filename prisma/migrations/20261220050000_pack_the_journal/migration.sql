-- Format 2 is binary. A commit in format 1 keeps its bytes, and so its checksum.
ALTER TABLE "journal"
  ALTER COLUMN "payload" SET DATA TYPE BYTEA USING convert_to("payload", 'UTF8'),
  ALTER COLUMN "payload" SET STORAGE EXTERNAL;
