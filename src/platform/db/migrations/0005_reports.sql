-- It takes a row that nobody holds, or else adds one, so renewals never wait for each other here.
CREATE FUNCTION add_to_tally(text, text, timestamptz, text, jsonb, bigint, numeric, numeric)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  its_day date := ($3 AT TIME ZONE 'UTC')::date;
BEGIN
  UPDATE daily_tallies SET count = count + $6, amount = amount + $7, tax = tax + $8 WHERE id = (
    SELECT id FROM daily_tallies WHERE (tenant_id, report, day, currency, heading) = ($1, $2, its_day, $4, $5)
    LIMIT 1 FOR UPDATE SKIP LOCKED);
  IF NOT FOUND THEN
    INSERT INTO daily_tallies (tenant_id, report, day, currency, heading, count, amount, tax)
      VALUES ($1, $2, its_day, $4, $5, $6, $7, $8);
  END IF;
END $$;
--> statement-breakpoint
-- What a subscription brings in a month. Those in grace count; trials do not.
CREATE FUNCTION monthly_revenue(s subscriptions) RETURNS bigint LANGUAGE sql IMMUTABLE AS $$
  SELECT CASE WHEN s.status IN ('active', 'past_due') THEN
    (2 * coalesce(s.net_amount, s.amount)
      * CASE s.frequency WHEN 'day' THEN 365 WHEN 'week' THEN 52 WHEN 'month' THEN 12 ELSE 1 END
      + 12 * s.interval) / (24 * s.interval)
  ELSE 0 END
$$;
--> statement-breakpoint
CREATE FUNCTION record_revenue() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  was bigint := 0;
  becomes bigint := monthly_revenue(NEW);
  moved_at timestamptz := greatest(NEW.created_at, NEW.updated_at);
  movement text;
BEGIN
  IF TG_OP = 'UPDATE' THEN
    was := monthly_revenue(OLD);
    PERFORM add_to_tally(OLD.tenant_id, 'statuses', 'epoch', OLD.currency,
      jsonb_build_object('status', OLD.status), -1, -was, 0);
  END IF;
  PERFORM add_to_tally(NEW.tenant_id, 'statuses', 'epoch', NEW.currency,
    jsonb_build_object('status', NEW.status), 1, becomes, 0);
  IF becomes = was THEN RETURN NULL; END IF;

  movement := CASE
    WHEN TG_OP = 'INSERT' THEN 'opening'
    WHEN was = 0 THEN 'new'
    WHEN becomes > was THEN 'expansion'
    WHEN NEW.status IN ('active', 'past_due') THEN 'contraction'
    ELSE 'churn'
  END;
  INSERT INTO revenue_movements (tenant_id, subscription_id, at, kind, currency, amount)
    VALUES (NEW.tenant_id, NEW.id, moved_at, movement, NEW.currency, becomes - was);
  PERFORM add_to_tally(NEW.tenant_id, 'revenue', moved_at, NEW.currency,
    jsonb_build_object('kind', movement), 1, becomes - was, 0);
  RETURN NULL;
END $$;
--> statement-breakpoint
CREATE TRIGGER open_revenue AFTER INSERT ON subscriptions FOR EACH ROW EXECUTE FUNCTION record_revenue();
--> statement-breakpoint
CREATE TRIGGER move_revenue AFTER UPDATE OF status, currency, amount, net_amount, frequency, interval ON subscriptions
  FOR EACH ROW
  WHEN ((NEW.status, NEW.currency, monthly_revenue(NEW)) <> (OLD.status, OLD.currency, monthly_revenue(OLD)))
  EXECUTE FUNCTION record_revenue();
--> statement-breakpoint
INSERT INTO revenue_movements (tenant_id, subscription_id, at, kind, currency, amount)
  SELECT s.tenant_id, s.id, coalesce(clock.now, now()), 'opening', s.currency, monthly_revenue(s)
  FROM subscriptions s LEFT JOIN test_clocks clock ON clock.id = s.clock_id WHERE monthly_revenue(s) <> 0;
--> statement-breakpoint
INSERT INTO daily_tallies (tenant_id, report, day, currency, heading, count, amount, tax)
  SELECT tenant_id, 'revenue', (at AT TIME ZONE 'UTC')::date, currency, jsonb_build_object('kind', kind), count(*), sum(amount), 0
  FROM revenue_movements GROUP BY 1, 3, 4, kind
  UNION ALL
  SELECT tenant_id, 'statuses', 'epoch', currency, jsonb_build_object('status', status), count(*), sum(monthly_revenue(s)), 0
  FROM subscriptions s GROUP BY 1, 4, status;
--> statement-breakpoint
-- Null for a sign-up, and for a period that is still open or was forgiven.
CREATE FUNCTION renewal_outcome(item items) RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
  IF item.status NOT IN ('succeeded', 'failed') THEN RETURN NULL; END IF;
  IF item.number = 1 THEN
    IF EXISTS (SELECT FROM payments WHERE id = item.payment_id AND purpose = 'first') THEN RETURN NULL; END IF;
  END IF;
  IF item.status = 'failed' THEN RETURN 'lost'; END IF;
  IF EXISTS (SELECT FROM payments WHERE item_id = item.id AND status IN ('failed', 'expired')) THEN
    RETURN 'recovered';
  END IF;
  RETURN 'collected';
END $$;
--> statement-breakpoint
UPDATE items SET outcome = renewal_outcome(items);
--> statement-breakpoint
INSERT INTO daily_tallies (tenant_id, report, day, currency, heading, count, amount, tax)
  SELECT tenant_id, 'renewals', (period_start AT TIME ZONE 'UTC')::date, currency,
    jsonb_build_object('outcome', outcome), count(*), sum(amount), 0
  FROM items WHERE outcome IS NOT NULL GROUP BY 1, 3, 4, outcome;
--> statement-breakpoint
CREATE FUNCTION tally_renewal() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.outcome := renewal_outcome(NEW);
  IF OLD.outcome IS NOT NULL THEN
    PERFORM add_to_tally(OLD.tenant_id, 'renewals', OLD.period_start, OLD.currency,
      jsonb_build_object('outcome', OLD.outcome), -1, -OLD.amount, 0);
  END IF;
  IF NEW.outcome IS NOT NULL THEN
    PERFORM add_to_tally(NEW.tenant_id, 'renewals', NEW.period_start, NEW.currency,
      jsonb_build_object('outcome', NEW.outcome), 1, NEW.amount, 0);
  END IF;
  RETURN NEW;
END $$;
--> statement-breakpoint
CREATE TRIGGER tally_renewal BEFORE INSERT OR UPDATE OF status, payment_id, amount ON items
  FOR EACH ROW EXECUTE FUNCTION tally_renewal();
--> statement-breakpoint
-- What each document adds to the tax report: a row for each rate, one for what bears no tax, and one for the whole.
-- A void invoice with a number is canceled by its credit note. One without has none, and so drops out.
CREATE VIEW tax_entries AS
  SELECT document.id AS document_id, tenant_id, at, currency, entry.heading,
    sign * entry.net AS amount, sign * entry.tax AS tax
  FROM (
    SELECT id, tenant_id, issued_at AS at, 'invoices' AS series, 1 AS sign, currency, net, tax, taxes,
      lines AS parts, tax_status, letterhead
    FROM invoices WHERE issued_at IS NOT NULL AND (status <> 'void' OR number_prefix IS NOT NULL)
    UNION ALL
    SELECT id, tenant_id, created_at, 'credit_notes', -1, currency, net, tax, taxes, parts,
      (SELECT tax_status FROM invoices WHERE id = invoice_id), (SELECT letterhead FROM invoices WHERE id = invoice_id)
    FROM credit_notes
  ) AS document, LATERAL (
    SELECT jsonb_build_object('country', rate -> 'country', 'name', rate -> 'name', 'percent', rate -> 'percent',
      'treatment', 'taxed') AS heading, (rate ->> 'net')::numeric AS net, (rate ->> 'amount')::numeric AS tax
    FROM jsonb_array_elements(taxes) AS rate
    UNION ALL
    SELECT jsonb_build_object('country', letterhead #> '{buyer,address,country}',
      'treatment', CASE tax_status WHEN 'taxable' THEN 'no_rate' ELSE tax_status END), sum((part ->> 'net')::numeric), 0
    FROM jsonb_array_elements(parts) AS part WHERE part -> 'taxes' = '[]' HAVING count(*) > 0
    UNION ALL
    SELECT jsonb_build_object('series', series), document.net, document.tax
  ) AS entry;
--> statement-breakpoint
-- Its argument is 1 to count the document, and -1 to take it out.
CREATE FUNCTION tally_tax() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  sign int := TG_ARGV[0];
BEGIN
  PERFORM add_to_tally(tenant_id, 'tax', at, currency, heading, sign, sign * amount, sign * tax)
    FROM tax_entries WHERE document_id = NEW.id;
  RETURN NEW;
END $$;
--> statement-breakpoint
CREATE TRIGGER tally_issued_invoice AFTER INSERT ON invoices
  FOR EACH ROW WHEN (NEW.issued_at IS NOT NULL) EXECUTE FUNCTION tally_tax(1);
--> statement-breakpoint
CREATE TRIGGER tally_paid_draft AFTER UPDATE OF issued_at ON invoices
  FOR EACH ROW WHEN (OLD.issued_at IS NULL AND NEW.issued_at IS NOT NULL) EXECUTE FUNCTION tally_tax(1);
--> statement-breakpoint
CREATE TRIGGER untally_void_invoice BEFORE UPDATE OF status ON invoices
  FOR EACH ROW WHEN (NEW.status = 'void' AND NEW.number_prefix IS NULL) EXECUTE FUNCTION tally_tax('-1');
--> statement-breakpoint
CREATE TRIGGER tally_credit_note AFTER INSERT ON credit_notes FOR EACH ROW EXECUTE FUNCTION tally_tax(1);
