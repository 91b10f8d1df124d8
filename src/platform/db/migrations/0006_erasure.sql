-- An event's or an audit entry's detail, without the keys that can hold a person's words or card.
CREATE FUNCTION without_personal_details(detail jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
  SELECT detail - ARRAY['cancel_reason', 'note', 'email', 'brand', 'last4', 'exp_month', 'exp_year']
$$;
--> statement-breakpoint
-- The one edit that the audit trail allows: those keys may go, once its customer is erased.
CREATE FUNCTION allow_only_redaction() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF to_jsonb(NEW) - 'detail' = to_jsonb(OLD) - 'detail'
    AND NEW.detail = without_personal_details(OLD.detail)
    AND EXISTS (SELECT FROM customers WHERE id = OLD.customer_id AND erased_at IS NOT NULL)
  THEN RETURN NEW; END IF;
  RAISE EXCEPTION 'The audit trail is append-only';
END $$;
--> statement-breakpoint
DROP TRIGGER audit_entries_are_append_only ON audit_entries;
--> statement-breakpoint
CREATE TRIGGER audit_entries_are_append_only BEFORE DELETE OR TRUNCATE ON audit_entries
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_edit();
--> statement-breakpoint
CREATE TRIGGER audit_entries_are_only_redacted BEFORE UPDATE ON audit_entries
  FOR EACH ROW EXECUTE FUNCTION allow_only_redaction();
