-- During an upgrade, processes of version 1 run beside today's. They go on with what is still wholly theirs.
-- Any other write of theirs is refused, so a request fails, and an activity is retried until a new worker takes it.

CREATE FUNCTION version_1_may_serve(customer text) RETURNS boolean LANGUAGE sql STABLE AS $$
  SELECT NOT EXISTS (SELECT FROM customers WHERE id = customer AND erased_at IS NOT NULL)
$$;
--> statement-breakpoint
CREATE FUNCTION version_1_may_use(method text) RETURNS boolean LANGUAGE sql STABLE AS $$
  SELECT NOT EXISTS (
    SELECT FROM payment_methods WHERE id = method AND (removed_at IS NOT NULL OR blocked_currencies <> '[]'))
$$;
--> statement-breakpoint
-- No later release has written to it, and its tenant has asked for nothing that version 1 would leave out of a bill.
CREATE FUNCTION version_1_may_bill(s subscriptions) RETURNS boolean LANGUAGE sql STABLE AS $$
  SELECT num_nonnulls(s.updated_at, s.next_charge, s.lines, s.coupon, s.tax_rate_ids, s.paid_time,
      s.latest_invoice_id, s.final_invoice, s.restore_hold, s.checkout_id) = 0
    AND s.waiting_lines = '[]'
    AND version_1_may_serve(s.customer_id)
    AND version_1_may_use(s.payment_method_id)
    AND NOT EXISTS (SELECT FROM restores WHERE closed_at IS NULL)
    AND NOT EXISTS (SELECT FROM tax_rates WHERE tenant_id = s.tenant_id)
    AND NOT EXISTS (SELECT FROM tenants WHERE id = s.tenant_id AND (settings ->> 'seller' IS NOT NULL
      OR settings ->> 'after_suspension' = 'restart' OR settings ->> 'lost_dispute' = 'cancel'))
$$;
--> statement-breakpoint
-- A lease is a write too, so version 1 never calls a provider about a payment that it could not settle.
CREATE FUNCTION version_1_may_handle(p payments) RETURNS boolean LANGUAGE sql STABLE AS $$
  SELECT num_nonnulls(p.updated_at, p.invoice_id, p.method_type, p.description, p.paid_at, p.held_by,
      p.business_name) = 0
    AND version_1_may_serve(p.customer_id)
    AND version_1_may_use(p.payment_method_id)
    AND NOT EXISTS (SELECT FROM restores WHERE closed_at IS NULL)
    AND NOT EXISTS (SELECT FROM subscriptions s WHERE id = p.subscription_id AND NOT version_1_may_bill(s))
$$;
--> statement-breakpoint
CREATE FUNCTION hold_back_version_1() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  allowed boolean;
BEGIN
  -- Version 1 alone asks for its timeout as it connects. Any other session has it from the server's settings.
  IF (SELECT source FROM pg_settings WHERE name = 'idle_in_transaction_session_timeout') <> 'client' THEN RETURN NEW; END IF;
  CASE TG_TABLE_NAME
    WHEN 'subscriptions' THEN allowed := version_1_may_bill(NEW);
    WHEN 'payments' THEN allowed := version_1_may_handle(NEW);
    WHEN 'items' THEN SELECT version_1_may_bill(s) INTO allowed FROM subscriptions s WHERE id = NEW.subscription_id;
    WHEN 'refunds', 'disputes' THEN SELECT version_1_may_handle(p) INTO allowed FROM payments p WHERE id = NEW.payment_id;
    WHEN 'customers' THEN allowed := NEW.erased_at IS NULL;
    WHEN 'payment_methods' THEN allowed := version_1_may_serve(NEW.customer_id) AND NEW.removed_at IS NULL;
    -- It would mend the credentials, and leave the payments that wait for that waiting.
    WHEN 'psp_accounts', 'vault_accounts' THEN allowed := NEW.refusal IS NULL;
    -- It takes every key for an admin's. Whatever a key changes is audited in the same transaction.
    WHEN 'audit_entries' THEN
      allowed := NOT EXISTS (SELECT FROM api_keys WHERE id = split_part(NEW.actor, ':', 2) AND role <> 'admin');
    -- It would drop the kinds that it does not know, so these queues pass to the first new process, which makes the bookmark.
    WHEN 'events', 'inbound_webhooks' THEN allowed := NOT EXISTS (SELECT FROM bookmark);
  END CASE;
  IF allowed IS NOT FALSE THEN RETURN NEW; END IF;
  RAISE EXCEPTION 'Version 1 may not write this row of %: it is left to a process of the new release', TG_TABLE_NAME;
END $$;
--> statement-breakpoint
DO $$
DECLARE
  writes text;
BEGIN
  FOREACH writes IN ARRAY ARRAY[
    'INSERT OR UPDATE ON subscriptions', 'INSERT OR UPDATE ON items', 'INSERT OR UPDATE ON payments',
    'INSERT OR UPDATE ON refunds', 'INSERT OR UPDATE ON disputes', 'INSERT OR UPDATE ON payment_methods',
    'UPDATE ON customers', 'UPDATE ON psp_accounts', 'UPDATE ON vault_accounts', 'INSERT ON audit_entries',
    'UPDATE OF dispatched ON events', 'UPDATE OF available_at ON inbound_webhooks'
  ] LOOP
    EXECUTE format($sql$CREATE TRIGGER hold_back_version_1 BEFORE %s FOR EACH ROW
      WHEN (current_setting('idle_in_transaction_session_timeout') = '15s') EXECUTE FUNCTION hold_back_version_1()$sql$, writes);
  END LOOP;
END $$;
