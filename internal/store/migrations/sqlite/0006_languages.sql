-- +goose Up

-- A JSON object from language to label, or ''.
ALTER TABLE resources ADD COLUMN labels TEXT NOT NULL DEFAULT '';
ALTER TABLE mails ADD COLUMN locale TEXT NOT NULL DEFAULT '';
