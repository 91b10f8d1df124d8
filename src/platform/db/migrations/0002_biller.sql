CREATE SEQUENCE "public"."usage_order" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1;--> statement-breakpoint
CREATE TABLE "attempts" (
	"key" text PRIMARY KEY NOT NULL,
	"count" integer NOT NULL,
	"window_ends_at" timestamp (3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "coupons" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "coupons_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp (3) with time zone DEFAULT null,
	"tenant_id" text NOT NULL,
	"code" text NOT NULL,
	"percent_off" numeric(7, 4),
	"amount_off" bigint,
	"currency" text,
	"duration" text NOT NULL,
	"months" integer,
	"prices" jsonb,
	"max_redemptions" integer,
	"times_redeemed" integer DEFAULT 0 NOT NULL,
	"redeem_by" timestamp (3) with time zone,
	"active" boolean DEFAULT true NOT NULL
);
--> statement-breakpoint
CREATE TABLE "meters" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "meters_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp (3) with time zone DEFAULT null,
	"tenant_id" text NOT NULL,
	"code" text NOT NULL,
	"name" text NOT NULL,
	"aggregation" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "prices" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "prices_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp (3) with time zone DEFAULT null,
	"tenant_id" text NOT NULL,
	"plan_id" text NOT NULL,
	"name" text NOT NULL,
	"currency" text NOT NULL,
	"frequency" text,
	"interval" integer NOT NULL,
	"pricing" jsonb NOT NULL,
	"meter" text,
	"tax_code" text,
	"tax_inclusive" boolean NOT NULL,
	"active" boolean DEFAULT true NOT NULL,
	"metadata" jsonb DEFAULT '{}'::jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "tax_rates" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "tax_rates_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp (3) with time zone DEFAULT null,
	"tenant_id" text NOT NULL,
	"name" text NOT NULL,
	"percent" numeric(7, 4) NOT NULL,
	"country" text NOT NULL,
	"region" text,
	"postal_code" text,
	"tax_code" text,
	"starts_at" timestamp (3) with time zone,
	"ends_at" timestamp (3) with time zone
);
--> statement-breakpoint
CREATE TABLE "checkouts" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "checkouts_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp (3) with time zone,
	"tenant_id" text NOT NULL,
	"token" text NOT NULL,
	"status" text NOT NULL,
	"customer_id" text,
	"clock_id" text,
	"email_is_fixed" boolean NOT NULL,
	"subscription_id" text,
	"lines" jsonb NOT NULL,
	"coupon" text,
	"trial_days" integer,
	"psp_account_id" text,
	"locale" text,
	"time_zone" text NOT NULL,
	"success_url" text NOT NULL,
	"cancel_url" text,
	"metadata" jsonb DEFAULT '{}'::jsonb NOT NULL,
	"draft" jsonb,
	"agreed" text,
	"expires_at" timestamp (3) with time zone NOT NULL,
	CONSTRAINT "checkouts_token_unique" UNIQUE("token"),
	CONSTRAINT "checkouts_subscriptionId_unique" UNIQUE("subscription_id")
);
--> statement-breakpoint
CREATE TABLE "members" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "members_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp (3) with time zone DEFAULT null,
	"tenant_id" text NOT NULL,
	"email" text NOT NULL,
	"role" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "sign_in_links" (
	"hash" text PRIMARY KEY NOT NULL,
	"member_id" text NOT NULL,
	"expires_at" timestamp (3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "psp_customers" (
	"customer_id" text NOT NULL,
	"psp_account_id" text NOT NULL,
	"ref" text NOT NULL,
	CONSTRAINT "psp_customers_customer_id_psp_account_id_pk" PRIMARY KEY("customer_id","psp_account_id")
);
--> statement-breakpoint
CREATE TABLE "tax_id_checks" (
	"id" text PRIMARY KEY NOT NULL,
	"available_at" timestamp (3) with time zone NOT NULL,
	"tries" integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE "credit_notes" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "credit_notes_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp (3) with time zone,
	"tenant_id" text NOT NULL,
	"customer_id" text NOT NULL,
	"subscription_id" text NOT NULL,
	"number_prefix" text,
	"sequence" bigint,
	"number" text,
	"currency" text NOT NULL,
	"net" bigint NOT NULL,
	"taxes" jsonb NOT NULL,
	"tax" bigint NOT NULL,
	"total" bigint NOT NULL,
	"invoice_id" text NOT NULL,
	"reason" text,
	"parts" jsonb NOT NULL,
	"refund_id" text,
	"balance_applied" bigint NOT NULL,
	CONSTRAINT "credit_note_adds_up" CHECK ("credit_notes"."total" = "credit_notes"."net" + "credit_notes"."tax")
);
--> statement-breakpoint
CREATE TABLE "document_counters" (
	"tenant_id" text PRIMARY KEY NOT NULL,
	"invoices" bigint DEFAULT 0 NOT NULL,
	"credit_notes" bigint DEFAULT 0 NOT NULL
);
--> statement-breakpoint
CREATE TABLE "invoices" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "invoices_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp (3) with time zone,
	"tenant_id" text NOT NULL,
	"customer_id" text NOT NULL,
	"subscription_id" text NOT NULL,
	"number_prefix" text,
	"sequence" bigint,
	"number" text,
	"currency" text NOT NULL,
	"net" bigint NOT NULL,
	"taxes" jsonb NOT NULL,
	"tax" bigint NOT NULL,
	"total" bigint NOT NULL,
	"status" text NOT NULL,
	"reason" text NOT NULL,
	"item_id" text,
	"lines" jsonb NOT NULL,
	"discount" bigint NOT NULL,
	"coupon_code" text,
	"coupon_started_at" text,
	"tax_status" text NOT NULL,
	"balance_applied" bigint NOT NULL,
	"amount_due" bigint NOT NULL,
	"carried_forward" bigint DEFAULT 0 NOT NULL,
	"letterhead" jsonb,
	"payment_id" text,
	"paid_note" text,
	"amount_credited" bigint DEFAULT 0 NOT NULL,
	"amount_prorated" bigint DEFAULT 0 NOT NULL,
	"amount_disputed" bigint DEFAULT 0 NOT NULL,
	"amount_withheld" bigint DEFAULT 0 NOT NULL,
	"issued_at" timestamp (3) with time zone,
	"paid_at" timestamp (3) with time zone,
	"voided_at" timestamp (3) with time zone,
	CONSTRAINT "invoice_adds_up" CHECK ("invoices"."total" = "invoices"."net" + "invoices"."tax" and "invoices"."amount_due" = "invoices"."total" + "invoices"."balance_applied" and "invoices"."amount_due" >= 0)
);
--> statement-breakpoint
CREATE TABLE "method_replacements" (
	"payment_id" text PRIMARY KEY NOT NULL,
	"subscription_id" text NOT NULL,
	"available_at" timestamp (3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "portal_sessions" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "portal_sessions_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"updated_at" timestamp (3) with time zone DEFAULT null,
	"tenant_id" text NOT NULL,
	"customer_id" text NOT NULL,
	"hash" text NOT NULL,
	"return_url" text,
	"expires_at" timestamp (3) with time zone NOT NULL,
	CONSTRAINT "portal_sessions_hash_unique" UNIQUE("hash")
);
--> statement-breakpoint
CREATE TABLE "daily_tallies" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "daily_tallies_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"tenant_id" text NOT NULL,
	"report" text NOT NULL,
	"day" date NOT NULL,
	"currency" text NOT NULL,
	"heading" jsonb NOT NULL,
	"count" bigint NOT NULL,
	"amount" numeric NOT NULL,
	"tax" numeric NOT NULL
);
--> statement-breakpoint
CREATE TABLE "revenue_movements" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "revenue_movements_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"tenant_id" text NOT NULL,
	"subscription_id" text NOT NULL,
	"at" timestamp (3) with time zone NOT NULL,
	"kind" text NOT NULL,
	"currency" text NOT NULL,
	"amount" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "bookmark" (
	"id" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"page" bigint DEFAULT 0 NOT NULL,
	"compared_at" timestamp (3) with time zone,
	"home" text,
	"audited" bigint,
	CONSTRAINT "one_bookmark" CHECK ("bookmark"."id")
);
--> statement-breakpoint
CREATE TABLE "lost_numbers" (
	"tenant_id" text NOT NULL,
	"series" text NOT NULL,
	"first" bigint NOT NULL,
	"last" bigint NOT NULL,
	"restore_id" text NOT NULL,
	CONSTRAINT "lost_numbers_tenant_id_series_first_pk" PRIMARY KEY("tenant_id","series","first")
);
--> statement-breakpoint
CREATE TABLE "restores" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "restores_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"since" timestamp (3) with time zone NOT NULL,
	"closed_at" timestamp (3) with time zone,
	"awaited" jsonb DEFAULT '[]'::jsonb NOT NULL,
	"unadopted" jsonb DEFAULT '[]'::jsonb NOT NULL,
	"woken_at" timestamp (3) with time zone,
	"finished_at" timestamp (3) with time zone
);
--> statement-breakpoint
CREATE TABLE "usage_checks" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "usage_checks_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"subscription_id" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "usage_events" (
	"seq" bigint NOT NULL,
	"at" timestamp (3) with time zone NOT NULL,
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"id" text NOT NULL,
	"customer_id" text NOT NULL,
	"meter" text NOT NULL,
	"value" numeric,
	"label" text,
	"withdrawn_seq" bigint,
	"withdrawn_at" timestamp (3) with time zone,
	CONSTRAINT "usage_events_tenant_id_id_pk" PRIMARY KEY("tenant_id","id")
);
--> statement-breakpoint
CREATE TABLE "usage_periods" (
	"id" text PRIMARY KEY NOT NULL,
	"subscription_id" text NOT NULL,
	"customer_id" text NOT NULL,
	"meter" text NOT NULL,
	"aggregation" text NOT NULL,
	"line" jsonb NOT NULL,
	"start" timestamp (3) with time zone NOT NULL,
	"end" timestamp (3) with time zone,
	"kind" text,
	"mark" bigint DEFAULT 0 NOT NULL,
	"quantity" numeric DEFAULT '0' NOT NULL,
	"amount" bigint DEFAULT 0 NOT NULL,
	"frozen" boolean DEFAULT false NOT NULL,
	CONSTRAINT "usage_period_is_sound" CHECK ("usage_periods"."end" > "usage_periods"."start" and ("usage_periods"."end" is null) = ("usage_periods"."kind" is null))
);
--> statement-breakpoint
DROP INDEX "payments_tenant_id_seq_index";--> statement-breakpoint
DROP INDEX "payments_psp_account_id_psp_ref_index";--> statement-breakpoint
DROP INDEX "events_to_dispatch";--> statement-breakpoint
ALTER TABLE "console_sessions" ALTER COLUMN "api_key_id" DROP NOT NULL;--> statement-breakpoint
ALTER TABLE "items" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "items" ADD COLUMN "invoice_id" text;--> statement-breakpoint
ALTER TABLE "items" ADD COLUMN "amount_prorated" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "items" ADD COLUMN "amount_withdrawn" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "items" ADD COLUMN "amount_withheld" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "items" ADD COLUMN "outcome" text;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "updated_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "lines" jsonb;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "waiting_lines" jsonb DEFAULT '[]'::jsonb NOT NULL;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "coupon" jsonb;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "tax_rate_ids" jsonb;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "paid_time" jsonb;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "change_under_way" jsonb;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "latest_invoice_id" text;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "metered" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "grace_minutes" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "usage_alerts" jsonb;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "net_amount" bigint;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "next_charge" bigint;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "later_charge" bigint;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "reminded_amount" bigint;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "cancel_reason" text;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "final_invoice" boolean;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "final_invoice_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "bounced" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "owed_invoice_id" text;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "restore_hold" text;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "checkout_id" text;--> statement-breakpoint
ALTER TABLE "console_sessions" ADD COLUMN "member_id" text;--> statement-breakpoint
ALTER TABLE "customers" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "customers" ADD COLUMN "company" text;--> statement-breakpoint
ALTER TABLE "customers" ADD COLUMN "address" jsonb;--> statement-breakpoint
ALTER TABLE "customers" ADD COLUMN "registration_id" text;--> statement-breakpoint
ALTER TABLE "customers" ADD COLUMN "tax_id" text;--> statement-breakpoint
ALTER TABLE "customers" ADD COLUMN "tax_status" text DEFAULT 'taxable' NOT NULL;--> statement-breakpoint
ALTER TABLE "customers" ADD COLUMN "tax_id_verdict" text;--> statement-breakpoint
ALTER TABLE "customers" ADD COLUMN "tax_id_checked_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "customers" ADD COLUMN "tax_id_proof" text;--> statement-breakpoint
ALTER TABLE "customers" ADD COLUMN "erased_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "customers" ADD COLUMN "default_payment_method_id" text;--> statement-breakpoint
ALTER TABLE "payment_methods" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "payment_methods" ADD COLUMN "blocked_currencies" jsonb DEFAULT '[]'::jsonb NOT NULL;--> statement-breakpoint
ALTER TABLE "payment_methods" ADD COLUMN "removed_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "test_clocks" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "imports" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "imports" ADD COLUMN "mended" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "imports" ADD COLUMN "format" text;--> statement-breakpoint
ALTER TABLE "imports" ADD COLUMN "forecast" jsonb;--> statement-breakpoint
ALTER TABLE "imports" ADD COLUMN "failure" jsonb;--> statement-breakpoint
ALTER TABLE "deliveries" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "deliveries" ADD COLUMN "available_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "webhook_endpoints" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "disputes" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "disputes" ADD COLUMN "cause" text;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "updated_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "invoice_id" text;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "method_type" text;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "description" text;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "paid_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "held_by" text;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "business_name" text;--> statement-breakpoint
ALTER TABLE "refunds" ADD COLUMN "updated_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "refunds" ADD COLUMN "credit_paid_out" bigint DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "attention" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "api_keys" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "api_keys" ADD COLUMN "role" text DEFAULT 'admin' NOT NULL;--> statement-breakpoint
ALTER TABLE "psp_accounts" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "psp_accounts" ADD COLUMN "refusal" jsonb;--> statement-breakpoint
ALTER TABLE "psp_gates" ADD COLUMN "next_try_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "tenants" ADD COLUMN "link_secret" uuid DEFAULT gen_random_uuid() NOT NULL;--> statement-breakpoint
ALTER TABLE "vault_accounts" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "vault_accounts" ADD COLUMN "refusal" jsonb;--> statement-breakpoint
ALTER TABLE "coupons" ADD CONSTRAINT "coupons_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "meters" ADD CONSTRAINT "meters_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "prices" ADD CONSTRAINT "prices_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "tax_rates" ADD CONSTRAINT "tax_rates_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "checkouts" ADD CONSTRAINT "checkouts_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "checkouts" ADD CONSTRAINT "checkouts_customer_id_customers_id_fk" FOREIGN KEY ("customer_id") REFERENCES "public"."customers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "checkouts" ADD CONSTRAINT "checkouts_subscription_id_subscriptions_id_fk" FOREIGN KEY ("subscription_id") REFERENCES "public"."subscriptions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "checkouts" ADD CONSTRAINT "checkouts_psp_account_id_psp_accounts_id_fk" FOREIGN KEY ("psp_account_id") REFERENCES "public"."psp_accounts"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "members" ADD CONSTRAINT "members_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "sign_in_links" ADD CONSTRAINT "sign_in_links_member_id_members_id_fk" FOREIGN KEY ("member_id") REFERENCES "public"."members"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "psp_customers" ADD CONSTRAINT "psp_customers_customer_id_customers_id_fk" FOREIGN KEY ("customer_id") REFERENCES "public"."customers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "psp_customers" ADD CONSTRAINT "psp_customers_psp_account_id_psp_accounts_id_fk" FOREIGN KEY ("psp_account_id") REFERENCES "public"."psp_accounts"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "tax_id_checks" ADD CONSTRAINT "tax_id_checks_id_customers_id_fk" FOREIGN KEY ("id") REFERENCES "public"."customers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "credit_notes" ADD CONSTRAINT "credit_notes_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "credit_notes" ADD CONSTRAINT "credit_notes_customer_id_customers_id_fk" FOREIGN KEY ("customer_id") REFERENCES "public"."customers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "credit_notes" ADD CONSTRAINT "credit_notes_subscription_id_subscriptions_id_fk" FOREIGN KEY ("subscription_id") REFERENCES "public"."subscriptions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "credit_notes" ADD CONSTRAINT "credit_notes_invoice_id_invoices_id_fk" FOREIGN KEY ("invoice_id") REFERENCES "public"."invoices"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "document_counters" ADD CONSTRAINT "document_counters_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "invoices" ADD CONSTRAINT "invoices_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "invoices" ADD CONSTRAINT "invoices_customer_id_customers_id_fk" FOREIGN KEY ("customer_id") REFERENCES "public"."customers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "invoices" ADD CONSTRAINT "invoices_subscription_id_subscriptions_id_fk" FOREIGN KEY ("subscription_id") REFERENCES "public"."subscriptions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "method_replacements" ADD CONSTRAINT "method_replacements_payment_id_payments_id_fk" FOREIGN KEY ("payment_id") REFERENCES "public"."payments"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "method_replacements" ADD CONSTRAINT "method_replacements_subscription_id_subscriptions_id_fk" FOREIGN KEY ("subscription_id") REFERENCES "public"."subscriptions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "portal_sessions" ADD CONSTRAINT "portal_sessions_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "portal_sessions" ADD CONSTRAINT "portal_sessions_customer_id_customers_id_fk" FOREIGN KEY ("customer_id") REFERENCES "public"."customers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "lost_numbers" ADD CONSTRAINT "lost_numbers_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "lost_numbers" ADD CONSTRAINT "lost_numbers_restore_id_restores_id_fk" FOREIGN KEY ("restore_id") REFERENCES "public"."restores"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "usage_periods" ADD CONSTRAINT "usage_periods_subscription_id_subscriptions_id_fk" FOREIGN KEY ("subscription_id") REFERENCES "public"."subscriptions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "attempts_window_ends_at_index" ON "attempts" USING btree ("window_ends_at");--> statement-breakpoint
CREATE INDEX "coupons_tenant_id_seq_index" ON "coupons" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE UNIQUE INDEX "one_coupon_per_code" ON "coupons" USING btree ("tenant_id",lower("code"));--> statement-breakpoint
CREATE INDEX "meters_tenant_id_seq_index" ON "meters" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE UNIQUE INDEX "one_meter_per_code" ON "meters" USING btree ("tenant_id","code");--> statement-breakpoint
CREATE INDEX "prices_tenant_id_seq_index" ON "prices" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "tax_rates_tenant_id_seq_index" ON "tax_rates" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "tax_rates_tenant_id_country_index" ON "tax_rates" USING btree ("tenant_id","country");--> statement-breakpoint
CREATE INDEX "checkouts_tenant_id_seq_index" ON "checkouts" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "checkouts_customer_id_seq_index" ON "checkouts" USING btree ("customer_id","seq");--> statement-breakpoint
CREATE INDEX "checkouts_expires_at_index" ON "checkouts" USING btree ("expires_at") WHERE "checkouts"."status" = 'open';--> statement-breakpoint
CREATE INDEX "members_tenant_id_seq_index" ON "members" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE UNIQUE INDEX "one_member_an_address" ON "members" USING btree ("email","tenant_id");--> statement-breakpoint
CREATE INDEX "sign_in_links_member_id_index" ON "sign_in_links" USING btree ("member_id");--> statement-breakpoint
CREATE INDEX "tax_id_checks_available_at_index" ON "tax_id_checks" USING btree ("available_at");--> statement-breakpoint
CREATE INDEX "credit_notes_tenant_id_seq_index" ON "credit_notes" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "credit_notes_invoice_id_seq_index" ON "credit_notes" USING btree ("invoice_id","seq");--> statement-breakpoint
CREATE INDEX "credit_notes_customer_id_seq_index" ON "credit_notes" USING btree ("customer_id","seq");--> statement-breakpoint
CREATE INDEX "credit_notes_subscription_id_seq_index" ON "credit_notes" USING btree ("subscription_id","seq");--> statement-breakpoint
CREATE UNIQUE INDEX "one_credit_note_per_refund" ON "credit_notes" USING btree ("refund_id");--> statement-breakpoint
CREATE UNIQUE INDEX "one_credit_note_per_number" ON "credit_notes" USING btree ("tenant_id","sequence");--> statement-breakpoint
CREATE INDEX "invoices_in_order" ON "invoices" USING btree ("tenant_id","seq","created_at");--> statement-breakpoint
CREATE INDEX "invoices_customer_id_seq_index" ON "invoices" USING btree ("customer_id","seq");--> statement-breakpoint
CREATE INDEX "invoices_subscription_id_seq_index" ON "invoices" USING btree ("subscription_id","seq");--> statement-breakpoint
CREATE INDEX "invoices_tenant_id_issued_at_index" ON "invoices" USING btree ("tenant_id","issued_at");--> statement-breakpoint
CREATE INDEX "invoices_not_paid" ON "invoices" USING btree ("tenant_id","status","seq") WHERE "invoices"."status" <> 'paid';--> statement-breakpoint
CREATE UNIQUE INDEX "one_invoice_per_item" ON "invoices" USING btree ("item_id");--> statement-breakpoint
CREATE UNIQUE INDEX "one_invoice_per_number" ON "invoices" USING btree ("tenant_id","sequence");--> statement-breakpoint
CREATE INDEX "portal_sessions_tenant_id_seq_index" ON "portal_sessions" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "portal_sessions_customer_id_index" ON "portal_sessions" USING btree ("customer_id");--> statement-breakpoint
CREATE INDEX "daily_tallies_by_line" ON "daily_tallies" USING btree ("tenant_id","report","day","currency","heading");--> statement-breakpoint
CREATE INDEX "revenue_movements_tenant_id_at_index" ON "revenue_movements" USING btree ("tenant_id","at");--> statement-breakpoint
CREATE INDEX "usage_checks_subscription_id_index" ON "usage_checks" USING btree ("subscription_id");--> statement-breakpoint
CREATE INDEX "usage_events_by_tenant" ON "usage_events" USING btree ("tenant_id","at","seq");--> statement-breakpoint
CREATE INDEX "usage_events_by_customer" ON "usage_events" USING btree ("customer_id","at","seq","meter","withdrawn_seq","value","label");--> statement-breakpoint
CREATE INDEX "usage_events_withdrawn" ON "usage_events" USING btree ("customer_id","withdrawn_seq") WHERE "usage_events"."withdrawn_seq" is not null;--> statement-breakpoint
CREATE INDEX "usage_periods_subscription_id_start_index" ON "usage_periods" USING btree ("subscription_id","start");--> statement-breakpoint
CREATE INDEX "usage_periods_customer_id_meter_start_index" ON "usage_periods" USING btree ("customer_id","meter","start");--> statement-breakpoint
CREATE UNIQUE INDEX "one_running_period_per_meter" ON "usage_periods" USING btree ("customer_id","meter") WHERE "usage_periods"."end" is null;--> statement-breakpoint
ALTER TABLE "console_sessions" ADD CONSTRAINT "console_sessions_member_id_members_id_fk" FOREIGN KEY ("member_id") REFERENCES "public"."members"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "payments" ADD CONSTRAINT "payments_invoice_id_invoices_id_fk" FOREIGN KEY ("invoice_id") REFERENCES "public"."invoices"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "subscriptions_due_by_tenant" ON "subscriptions" USING btree ("tenant_id","wake_at") WHERE "subscriptions"."clock_id" is null and "subscriptions"."wake_at" is not null;--> statement-breakpoint
CREATE INDEX "subscriptions_that_watch_usage" ON "subscriptions" USING btree ("customer_id") WHERE "subscriptions"."metered" and ("subscriptions"."usage_alerts" is not null or "subscriptions"."ended_at" is not null);--> statement-breakpoint
CREATE INDEX "payment_methods_by_own_token" ON "payment_methods" USING btree ("tenant_id",substring("token"::text from '[^|]*$'));--> statement-breakpoint
CREATE INDEX "payment_methods_by_token" ON "payment_methods" USING gin ("stored_at" jsonb_path_ops);--> statement-breakpoint
CREATE INDEX "webhooks_unsent" ON "deliveries" USING btree ("endpoint_id","available_at") WHERE "deliveries"."available_at" is not null and "deliveries"."channel" = 'webhook';--> statement-breakpoint
CREATE INDEX "emails_unsent" ON "deliveries" USING btree ("tenant_id","available_at") WHERE "deliveries"."available_at" is not null and "deliveries"."channel" = 'email';--> statement-breakpoint
CREATE INDEX "deliveries_unfinished" ON "deliveries" USING btree ("next_attempt_at") WHERE "deliveries"."status" = 'pending';--> statement-breakpoint
CREATE UNIQUE INDEX "one_open_or_paid_payment_per_invoice" ON "payments" USING btree ("invoice_id") WHERE "payments"."status" not in ('failed', 'expired', 'canceled') and not "payments"."late";--> statement-breakpoint
CREATE INDEX "payments_in_order" ON "payments" USING btree ("tenant_id","seq","created_at","psp_account_id");--> statement-breakpoint
CREATE INDEX "payments_psp_ref_psp_account_id_index" ON "payments" USING btree ("psp_ref","psp_account_id");--> statement-breakpoint
CREATE INDEX "payments_tenant_id_provider_seq_index" ON "payments" USING btree ("tenant_id","provider","seq");--> statement-breakpoint
CREATE INDEX "failed_attempts_at_an_item" ON "payments" USING btree ("item_id") WHERE "payments"."status" in ('failed', 'expired');--> statement-breakpoint
CREATE INDEX "payments_held_by_index" ON "payments" USING btree ("held_by") WHERE "payments"."held_by" is not null;--> statement-breakpoint
CREATE INDEX "refunds_unfinished" ON "refunds" USING btree ("check_at") WHERE "refunds"."check_at" is not null;--> statement-breakpoint
CREATE INDEX "outbox_by_tenant" ON "outbox" USING btree (coalesce("bell" ->> 'tenant', ''),"available_at");--> statement-breakpoint
CREATE INDEX "events_to_dispatch" ON "events" USING btree ("tenant_id","seq") WHERE not "events"."dispatched";--> statement-breakpoint
ALTER TABLE "console_sessions" ADD CONSTRAINT "session_has_one_owner" CHECK (num_nonnulls("console_sessions"."api_key_id", "console_sessions"."member_id") = 1);