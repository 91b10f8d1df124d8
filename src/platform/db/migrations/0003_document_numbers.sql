-- Runs as the transaction commits, so a rollback leaves no gap and the counter is locked for the commit alone.
CREATE FUNCTION number_document() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  is_invoice boolean := TG_TABLE_NAME = 'invoices';
  taken bigint;
  printed text;
BEGIN
  INSERT INTO document_counters AS counter (tenant_id, invoices, credit_notes)
    VALUES (NEW.tenant_id, is_invoice::int, (NOT is_invoice)::int)
    ON CONFLICT (tenant_id) DO UPDATE
      SET invoices = counter.invoices + excluded.invoices, credit_notes = counter.credit_notes + excluded.credit_notes
    RETURNING CASE WHEN is_invoice THEN counter.invoices ELSE counter.credit_notes END INTO taken;
  printed := NEW.number_prefix || lpad(taken::text, greatest(length(taken::text), 6), '0');
  IF is_invoice THEN
    UPDATE invoices SET sequence = taken, number = printed WHERE id = NEW.id;
  ELSE
    UPDATE credit_notes SET sequence = taken, number = printed WHERE id = NEW.id;
  END IF;
  -- The events of this transaction were written before the number was known.
  UPDATE events SET object = jsonb_set(object, '{number}', to_jsonb(printed))
    WHERE subject_id = NEW.id AND object ->> 'status' IS DISTINCT FROM 'draft';
  RETURN NULL;
END $$;
--> statement-breakpoint
CREATE CONSTRAINT TRIGGER number_issued_invoice AFTER INSERT ON invoices DEFERRABLE INITIALLY DEFERRED
  FOR EACH ROW WHEN (NEW.number_prefix IS NOT NULL AND NEW.number IS NULL AND NEW.issued_at IS NOT NULL)
  EXECUTE FUNCTION number_document();
--> statement-breakpoint
CREATE CONSTRAINT TRIGGER number_paid_draft AFTER UPDATE OF issued_at ON invoices DEFERRABLE INITIALLY DEFERRED
  FOR EACH ROW WHEN (NEW.number_prefix IS NOT NULL AND OLD.issued_at IS NULL AND NEW.issued_at IS NOT NULL)
  EXECUTE FUNCTION number_document();
--> statement-breakpoint
CREATE CONSTRAINT TRIGGER number_credit_note AFTER INSERT ON credit_notes DEFERRABLE INITIALLY DEFERRED
  FOR EACH ROW WHEN (NEW.number_prefix IS NOT NULL AND NEW.number IS NULL)
  EXECUTE FUNCTION number_document();
