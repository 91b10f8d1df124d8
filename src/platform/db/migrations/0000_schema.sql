CREATE TABLE "items" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "items_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"subscription_id" text NOT NULL,
	"number" integer NOT NULL,
	"period_start" timestamp (3) with time zone NOT NULL,
	"period_end" timestamp (3) with time zone NOT NULL,
	"plan_id" text NOT NULL,
	"price" bigint NOT NULL,
	"amount" bigint NOT NULL,
	"currency" text NOT NULL,
	"status" text NOT NULL,
	"payment_id" text,
	"psp_ref" text,
	CONSTRAINT "item_is_sound" CHECK ("items"."period_end" >= "items"."period_start" and "items"."amount" >= 0)
);
--> statement-breakpoint
CREATE TABLE "subscriptions" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "subscriptions_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"customer_id" text NOT NULL,
	"clock_id" text,
	"payment_method_id" text,
	"psp_account_id" text NOT NULL,
	"provider" text NOT NULL,
	"status" text NOT NULL,
	"plan_id" text NOT NULL,
	"amount" bigint NOT NULL,
	"currency" text NOT NULL,
	"frequency" text NOT NULL,
	"interval" integer NOT NULL,
	"time_zone" text NOT NULL,
	"pending_change" jsonb,
	"balance" bigint DEFAULT 0 NOT NULL,
	"start_at" timestamp (3) with time zone NOT NULL,
	"anchor_at" timestamp (3) with time zone NOT NULL,
	"trial_end" timestamp (3) with time zone,
	"end_at" timestamp (3) with time zone,
	"current_period_start" timestamp (3) with time zone,
	"next_item_at" timestamp (3) with time zone NOT NULL,
	"item_count" integer DEFAULT 0 NOT NULL,
	"reminded_for" timestamp (3) with time zone,
	"cancel_at_period_end" boolean DEFAULT false NOT NULL,
	"ended_at" timestamp (3) with time zone,
	"owed_item_id" text,
	"open_payment_id" text,
	"latest_payment_id" text,
	"rung" integer DEFAULT 0 NOT NULL,
	"rung_at" timestamp (3) with time zone,
	"retries_stopped" boolean DEFAULT false NOT NULL,
	"collect_requested" text,
	"pay_token" text,
	"wake_at" timestamp (3) with time zone,
	"return_url" text,
	"metadata" jsonb DEFAULT '{}'::jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "console_sessions" (
	"hash" text PRIMARY KEY NOT NULL,
	"api_key_id" text NOT NULL,
	"expires_at" timestamp (3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "customers" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "customers_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"email" text,
	"name" text,
	"phone" text,
	"locale" text,
	"external_id" text,
	"clock_id" text,
	"metadata" jsonb DEFAULT '{}'::jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "payment_methods" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "payment_methods_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"customer_id" text NOT NULL,
	"psp_account_id" text,
	"vault_account_id" text,
	"token" text NOT NULL,
	"stored_at" jsonb DEFAULT '{}'::jsonb NOT NULL,
	"type" text,
	"brand" text,
	"last4" text,
	"exp_month" integer,
	"exp_year" integer,
	"fingerprint" text,
	"network_transaction_id" text,
	"transaction_link_id" text,
	"blocked_by" text
);
--> statement-breakpoint
CREATE TABLE "test_clocks" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "test_clocks_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"now" timestamp (3) with time zone NOT NULL,
	"target" timestamp (3) with time zone
);
--> statement-breakpoint
CREATE TABLE "imported_subscriptions" (
	"tenant_id" text NOT NULL,
	"key" text NOT NULL,
	"keyed_by_source_id" boolean NOT NULL,
	"customer_id" text NOT NULL,
	"plan_id" text NOT NULL,
	"subscription_id" text NOT NULL,
	"import_id" text,
	CONSTRAINT "one_subscription_per_imported_row" PRIMARY KEY("tenant_id","key")
);
--> statement-breakpoint
CREATE TABLE "imports" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "imports_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"dry_run" boolean NOT NULL,
	"total_rows" integer NOT NULL,
	"created" integer DEFAULT 0 NOT NULL,
	"skipped" integer DEFAULT 0 NOT NULL,
	"failed" integer DEFAULT 0 NOT NULL,
	"overdue" integer DEFAULT 0 NOT NULL,
	"errors" jsonb DEFAULT '[]'::jsonb NOT NULL,
	"warnings" jsonb DEFAULT '[]'::jsonb NOT NULL,
	"progress_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"finished_at" timestamp (3) with time zone
);
--> statement-breakpoint
CREATE TABLE "deliveries" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "deliveries_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"event_id" text NOT NULL,
	"event_type" text NOT NULL,
	"subject_id" text NOT NULL,
	"subscription_id" text,
	"channel" text NOT NULL,
	"endpoint_id" text,
	"notice" text,
	"status" text NOT NULL,
	"attempts" integer DEFAULT 0 NOT NULL,
	"last_error" text,
	"last_attempt_at" timestamp (3) with time zone,
	"next_attempt_at" timestamp (3) with time zone,
	"queued_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "email_templates" (
	"tenant_id" text NOT NULL,
	"notice" text NOT NULL,
	"subject" text,
	"text" text,
	"html" text,
	CONSTRAINT "email_templates_tenant_id_notice_pk" PRIMARY KEY("tenant_id","notice")
);
--> statement-breakpoint
CREATE TABLE "webhook_endpoints" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "webhook_endpoints_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"url" text NOT NULL,
	"event_types" text[],
	"enabled" boolean DEFAULT true NOT NULL,
	"sealed_secret" text NOT NULL,
	"sealed_previous_secret" text,
	"previous_secret_expires_at" timestamp (3) with time zone
);
--> statement-breakpoint
CREATE TABLE "disputes" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "disputes_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"payment_id" text NOT NULL,
	"amount" bigint NOT NULL,
	"currency" text NOT NULL,
	"reason" text,
	"psp_ref" text NOT NULL,
	"status" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "payments" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "payments_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"customer_id" text,
	"clock_id" text,
	"subscription_id" text,
	"item_id" text,
	"sequence" integer,
	"purpose" text NOT NULL,
	"payment_method_id" text,
	"card_key" text,
	"psp_account_id" text NOT NULL,
	"amount" bigint NOT NULL,
	"currency" text NOT NULL,
	"mode" text NOT NULL,
	"capture" boolean DEFAULT true NOT NULL,
	"save_method" boolean DEFAULT false NOT NULL,
	"collect" text NOT NULL,
	"three_ds_request" jsonb,
	"return_url" text,
	"pay_token" text,
	"order_id" text,
	"metadata" jsonb DEFAULT '{}'::jsonb NOT NULL,
	"status" text NOT NULL,
	"next_action" jsonb,
	"three_ds" jsonb,
	"failure" jsonb,
	"amount_captured" bigint DEFAULT 0 NOT NULL,
	"amount_refunded" bigint DEFAULT 0 NOT NULL,
	"late" boolean DEFAULT false NOT NULL,
	"expires_at" timestamp (3) with time zone,
	"closed_at" timestamp (3) with time zone,
	"request" text,
	"request_accepted" boolean DEFAULT false NOT NULL,
	"amount_to_capture" bigint,
	"capture_attempt" integer DEFAULT 1 NOT NULL,
	"psp_state" jsonb DEFAULT '{}'::jsonb NOT NULL,
	"provider" text NOT NULL,
	"psp_ref" text,
	"opened_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"lease_id" text,
	"leased_until" timestamp (3) with time zone,
	"sends" integer DEFAULT 0 NOT NULL,
	"first_sent_at" timestamp (3) with time zone,
	"sent_until" timestamp (3) with time zone,
	"check_at" timestamp (3) with time zone,
	"checks" integer DEFAULT 0 NOT NULL,
	"needs_person" boolean DEFAULT false NOT NULL,
	CONSTRAINT "payment_is_sound" CHECK ("payments"."amount" >= 0 and "payments"."amount_captured" >= 0 and "payments"."amount_refunded" >= 0)
);
--> statement-breakpoint
CREATE TABLE "psp_calls" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "psp_calls_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"account_id" text NOT NULL,
	"provider" text NOT NULL,
	"payment_id" text,
	"operation" text NOT NULL,
	"outcome" text NOT NULL,
	"duration_ms" integer NOT NULL,
	"code" text,
	"message" text,
	"http_status" integer,
	"request_id" text
);
--> statement-breakpoint
CREATE TABLE "refunds" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "refunds_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"payment_id" text NOT NULL,
	"amount" bigint NOT NULL,
	"currency" text NOT NULL,
	"reason" text,
	"status" text NOT NULL,
	"origin" text NOT NULL,
	"failure_code" text,
	"unaccounted_for" boolean DEFAULT false NOT NULL,
	"metadata" jsonb DEFAULT '{}'::jsonb NOT NULL,
	"provider" text NOT NULL,
	"psp_ref" text,
	"opened_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"lease_id" text,
	"leased_until" timestamp (3) with time zone,
	"sends" integer DEFAULT 0 NOT NULL,
	"first_sent_at" timestamp (3) with time zone,
	"sent_until" timestamp (3) with time zone,
	"check_at" timestamp (3) with time zone,
	"checks" integer DEFAULT 0 NOT NULL,
	"needs_person" boolean DEFAULT false NOT NULL,
	CONSTRAINT "refund_is_sound" CHECK ("refunds"."amount" > 0)
);
--> statement-breakpoint
CREATE TABLE "idempotency_keys" (
	"tenant_id" text NOT NULL,
	"key" text NOT NULL,
	"fingerprint" text NOT NULL,
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"held_by" text,
	"held_until" timestamp (3) with time zone NOT NULL,
	"status" integer,
	"sealed_answer" text,
	CONSTRAINT "idempotency_keys_tenant_id_key_pk" PRIMARY KEY("tenant_id","key")
);
--> statement-breakpoint
CREATE TABLE "inbound_webhooks" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "inbound_webhooks_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"account_id" text NOT NULL,
	"event_id" text,
	"sealed_body" text,
	"notice" jsonb NOT NULL,
	"payment_id" text,
	"available_at" timestamp (3) with time zone,
	"tries" integer DEFAULT 0 NOT NULL
);
--> statement-breakpoint
CREATE TABLE "outbox" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "outbox_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"bell" jsonb NOT NULL,
	"available_at" timestamp (3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "attention" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "attention_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"kind" text NOT NULL,
	"subject_id" text NOT NULL,
	"message" text NOT NULL,
	"status" text NOT NULL,
	"resolution" text,
	"note" text,
	"resolved_at" timestamp (3) with time zone
);
--> statement-breakpoint
CREATE TABLE "audit_entries" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "audit_entries_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"subject_id" text NOT NULL,
	"subscription_id" text,
	"customer_id" text,
	"recorded_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"type" text NOT NULL,
	"actor" text NOT NULL,
	"request_id" text,
	"from_status" text,
	"to_status" text,
	"detail" jsonb DEFAULT '{}'::jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "events" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "events_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"subject_id" text NOT NULL,
	"subscription_id" text,
	"customer_id" text,
	"recorded_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"type" text NOT NULL,
	"object" jsonb NOT NULL,
	"detail" jsonb DEFAULT '{}'::jsonb NOT NULL,
	"notice" text,
	"dispatched" boolean DEFAULT false NOT NULL
);
--> statement-breakpoint
CREATE TABLE "api_keys" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "api_keys_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"hash" text NOT NULL,
	"last4" text NOT NULL,
	"expires_at" timestamp (3) with time zone,
	CONSTRAINT "api_keys_hash_unique" UNIQUE("hash")
);
--> statement-breakpoint
CREATE TABLE "psp_accounts" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "psp_accounts_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"provider" text NOT NULL,
	"sealed_credentials" text NOT NULL,
	"live" boolean NOT NULL,
	"is_default" boolean DEFAULT false NOT NULL,
	"charges_per_second" integer
);
--> statement-breakpoint
CREATE TABLE "psp_gates" (
	"account_id" text PRIMARY KEY NOT NULL,
	"failures" integer DEFAULT 0 NOT NULL,
	"open_until" timestamp (3) with time zone,
	"next_slot_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "tenants" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "tenants_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"name" text NOT NULL,
	"live" boolean NOT NULL,
	"settings" jsonb DEFAULT '{}'::jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "vault_accounts" (
	"id" text PRIMARY KEY NOT NULL,
	"seq" bigint GENERATED ALWAYS AS IDENTITY (sequence name "vault_accounts_seq_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"created_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"tenant_id" text NOT NULL,
	"provider" text NOT NULL,
	"sealed_credentials" text NOT NULL,
	"live" boolean NOT NULL,
	"is_default" boolean DEFAULT false NOT NULL
);
--> statement-breakpoint
ALTER TABLE "items" ADD CONSTRAINT "items_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "items" ADD CONSTRAINT "items_subscription_id_subscriptions_id_fk" FOREIGN KEY ("subscription_id") REFERENCES "public"."subscriptions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD CONSTRAINT "subscriptions_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD CONSTRAINT "subscriptions_customer_id_customers_id_fk" FOREIGN KEY ("customer_id") REFERENCES "public"."customers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD CONSTRAINT "subscriptions_payment_method_id_payment_methods_id_fk" FOREIGN KEY ("payment_method_id") REFERENCES "public"."payment_methods"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD CONSTRAINT "subscriptions_psp_account_id_psp_accounts_id_fk" FOREIGN KEY ("psp_account_id") REFERENCES "public"."psp_accounts"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "console_sessions" ADD CONSTRAINT "console_sessions_api_key_id_api_keys_id_fk" FOREIGN KEY ("api_key_id") REFERENCES "public"."api_keys"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "customers" ADD CONSTRAINT "customers_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "customers" ADD CONSTRAINT "customers_clock_id_test_clocks_id_fk" FOREIGN KEY ("clock_id") REFERENCES "public"."test_clocks"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "payment_methods" ADD CONSTRAINT "payment_methods_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "payment_methods" ADD CONSTRAINT "payment_methods_customer_id_customers_id_fk" FOREIGN KEY ("customer_id") REFERENCES "public"."customers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "payment_methods" ADD CONSTRAINT "payment_methods_psp_account_id_psp_accounts_id_fk" FOREIGN KEY ("psp_account_id") REFERENCES "public"."psp_accounts"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "payment_methods" ADD CONSTRAINT "payment_methods_vault_account_id_vault_accounts_id_fk" FOREIGN KEY ("vault_account_id") REFERENCES "public"."vault_accounts"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "test_clocks" ADD CONSTRAINT "test_clocks_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "imported_subscriptions" ADD CONSTRAINT "imported_subscriptions_subscription_id_subscriptions_id_fk" FOREIGN KEY ("subscription_id") REFERENCES "public"."subscriptions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "imported_subscriptions" ADD CONSTRAINT "imported_subscriptions_import_id_imports_id_fk" FOREIGN KEY ("import_id") REFERENCES "public"."imports"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "imports" ADD CONSTRAINT "imports_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "deliveries" ADD CONSTRAINT "deliveries_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "deliveries" ADD CONSTRAINT "deliveries_event_id_events_id_fk" FOREIGN KEY ("event_id") REFERENCES "public"."events"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "email_templates" ADD CONSTRAINT "email_templates_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "webhook_endpoints" ADD CONSTRAINT "webhook_endpoints_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "disputes" ADD CONSTRAINT "disputes_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "disputes" ADD CONSTRAINT "disputes_payment_id_payments_id_fk" FOREIGN KEY ("payment_id") REFERENCES "public"."payments"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "payments" ADD CONSTRAINT "payments_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "payments" ADD CONSTRAINT "payments_customer_id_customers_id_fk" FOREIGN KEY ("customer_id") REFERENCES "public"."customers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "payments" ADD CONSTRAINT "payments_subscription_id_subscriptions_id_fk" FOREIGN KEY ("subscription_id") REFERENCES "public"."subscriptions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "payments" ADD CONSTRAINT "payments_item_id_items_id_fk" FOREIGN KEY ("item_id") REFERENCES "public"."items"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "payments" ADD CONSTRAINT "payments_payment_method_id_payment_methods_id_fk" FOREIGN KEY ("payment_method_id") REFERENCES "public"."payment_methods"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "payments" ADD CONSTRAINT "payments_psp_account_id_psp_accounts_id_fk" FOREIGN KEY ("psp_account_id") REFERENCES "public"."psp_accounts"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "refunds" ADD CONSTRAINT "refunds_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "refunds" ADD CONSTRAINT "refunds_payment_id_payments_id_fk" FOREIGN KEY ("payment_id") REFERENCES "public"."payments"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "attention" ADD CONSTRAINT "attention_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "api_keys" ADD CONSTRAINT "api_keys_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "psp_accounts" ADD CONSTRAINT "psp_accounts_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "psp_gates" ADD CONSTRAINT "psp_gates_account_id_psp_accounts_id_fk" FOREIGN KEY ("account_id") REFERENCES "public"."psp_accounts"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "vault_accounts" ADD CONSTRAINT "vault_accounts_tenant_id_tenants_id_fk" FOREIGN KEY ("tenant_id") REFERENCES "public"."tenants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE UNIQUE INDEX "items_subscription_id_number_index" ON "items" USING btree ("subscription_id","number");--> statement-breakpoint
CREATE INDEX "items_tenant_id_period_start_index" ON "items" USING btree ("tenant_id","period_start");--> statement-breakpoint
CREATE UNIQUE INDEX "one_item_per_period" ON "items" USING btree ("subscription_id","period_start") WHERE "items"."period_end" > "items"."period_start";--> statement-breakpoint
CREATE INDEX "subscriptions_tenant_id_seq_index" ON "subscriptions" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "subscriptions_tenant_id_status_seq_index" ON "subscriptions" USING btree ("tenant_id","status","seq");--> statement-breakpoint
CREATE INDEX "subscriptions_customer_id_seq_index" ON "subscriptions" USING btree ("customer_id","seq");--> statement-breakpoint
CREATE INDEX "subscriptions_clock_id_wake_at_index" ON "subscriptions" USING btree ("clock_id","wake_at");--> statement-breakpoint
CREATE UNIQUE INDEX "subscriptions_pay_token_index" ON "subscriptions" USING btree ("pay_token") WHERE "subscriptions"."pay_token" is not null;--> statement-breakpoint
CREATE INDEX "console_sessions_expires_at_index" ON "console_sessions" USING btree ("expires_at");--> statement-breakpoint
CREATE INDEX "customers_tenant_id_seq_index" ON "customers" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "customers_tenant_id_email_index" ON "customers" USING btree ("tenant_id","email");--> statement-breakpoint
CREATE INDEX "customers_by_email_in_any_case" ON "customers" USING btree ("tenant_id",lower("email"));--> statement-breakpoint
CREATE UNIQUE INDEX "one_customer_per_external_id" ON "customers" USING btree ("tenant_id","external_id");--> statement-breakpoint
CREATE INDEX "payment_methods_tenant_id_seq_index" ON "payment_methods" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "payment_methods_customer_id_seq_index" ON "payment_methods" USING btree ("customer_id","seq");--> statement-breakpoint
CREATE INDEX "test_clocks_tenant_id_seq_index" ON "test_clocks" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "imported_subscriptions_customer_id_index" ON "imported_subscriptions" USING btree ("customer_id");--> statement-breakpoint
CREATE INDEX "imports_tenant_id_seq_index" ON "imports" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "deliveries_tenant_id_seq_index" ON "deliveries" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "deliveries_event_id_index" ON "deliveries" USING btree ("event_id");--> statement-breakpoint
CREATE INDEX "deliveries_subject_id_seq_index" ON "deliveries" USING btree ("subject_id","seq");--> statement-breakpoint
CREATE INDEX "deliveries_subscription_id_seq_index" ON "deliveries" USING btree ("subscription_id","seq");--> statement-breakpoint
CREATE INDEX "deliveries_endpoint_id_seq_index" ON "deliveries" USING btree ("endpoint_id","seq");--> statement-breakpoint
CREATE INDEX "webhook_endpoints_tenant_id_seq_index" ON "webhook_endpoints" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "disputes_tenant_id_seq_index" ON "disputes" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE UNIQUE INDEX "disputes_payment_id_psp_ref_index" ON "disputes" USING btree ("payment_id","psp_ref");--> statement-breakpoint
CREATE UNIQUE INDEX "one_open_or_paid_payment_per_item" ON "payments" USING btree ("item_id") WHERE "payments"."status" not in ('failed', 'expired', 'canceled') and not "payments"."late";--> statement-breakpoint
CREATE UNIQUE INDEX "one_open_payment_per_subscription" ON "payments" USING btree ("subscription_id") WHERE "payments"."closed_at" is null;--> statement-breakpoint
CREATE INDEX "payments_tenant_id_seq_index" ON "payments" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "payments_tenant_id_status_seq_index" ON "payments" USING btree ("tenant_id","status","seq");--> statement-breakpoint
CREATE INDEX "payments_customer_id_seq_index" ON "payments" USING btree ("customer_id","seq");--> statement-breakpoint
CREATE INDEX "payments_subscription_id_seq_index" ON "payments" USING btree ("subscription_id","seq");--> statement-breakpoint
CREATE INDEX "payments_psp_account_id_psp_ref_index" ON "payments" USING btree ("psp_account_id","psp_ref");--> statement-breakpoint
CREATE INDEX "payments_tenant_id_order_id_index" ON "payments" USING btree ("tenant_id","order_id") WHERE "payments"."order_id" is not null;--> statement-breakpoint
CREATE INDEX "payments_card_key_closed_at_index" ON "payments" USING btree ("card_key","closed_at") WHERE "payments"."status" = 'failed';--> statement-breakpoint
CREATE INDEX "payments_pay_token_index" ON "payments" USING btree ("pay_token") WHERE "payments"."pay_token" is not null;--> statement-breakpoint
CREATE INDEX "payments_unfinished" ON "payments" USING btree ("clock_id") WHERE "payments"."check_at" is not null;--> statement-breakpoint
CREATE INDEX "psp_calls_payment_id_seq_index" ON "psp_calls" USING btree ("payment_id","seq");--> statement-breakpoint
CREATE INDEX "psp_calls_account_id_seq_index" ON "psp_calls" USING btree ("account_id","seq");--> statement-breakpoint
CREATE INDEX "psp_calls_created_at_index" ON "psp_calls" USING btree ("created_at");--> statement-breakpoint
CREATE INDEX "refunds_tenant_id_seq_index" ON "refunds" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE UNIQUE INDEX "refunds_payment_id_psp_ref_index" ON "refunds" USING btree ("payment_id","psp_ref");--> statement-breakpoint
CREATE INDEX "idempotency_keys_created_at_index" ON "idempotency_keys" USING btree ("created_at");--> statement-breakpoint
CREATE UNIQUE INDEX "one_row_per_provider_event" ON "inbound_webhooks" USING btree ("account_id","event_id");--> statement-breakpoint
CREATE INDEX "inbound_webhooks_payment_id_seq_index" ON "inbound_webhooks" USING btree ("payment_id","seq");--> statement-breakpoint
CREATE INDEX "inbound_webhooks_created_at_index" ON "inbound_webhooks" USING btree ("created_at") WHERE "inbound_webhooks"."sealed_body" is not null;--> statement-breakpoint
CREATE INDEX "inbound_webhooks_available_at_index" ON "inbound_webhooks" USING btree ("available_at") WHERE "inbound_webhooks"."available_at" is not null;--> statement-breakpoint
CREATE INDEX "outbox_available_at_index" ON "outbox" USING btree ("available_at");--> statement-breakpoint
CREATE INDEX "attention_tenant_id_seq_index" ON "attention" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "attention_subject_id_index" ON "attention" USING btree ("subject_id");--> statement-breakpoint
CREATE UNIQUE INDEX "one_open_attention_per_subject" ON "attention" USING btree ("subject_id","kind") WHERE "attention"."status" = 'open';--> statement-breakpoint
CREATE INDEX "audit_entries_tenant_id_seq_index" ON "audit_entries" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "audit_entries_subject_id_seq_index" ON "audit_entries" USING btree ("subject_id","seq");--> statement-breakpoint
CREATE INDEX "audit_entries_subscription_id_seq_index" ON "audit_entries" USING btree ("subscription_id","seq");--> statement-breakpoint
CREATE INDEX "audit_entries_customer_id_seq_index" ON "audit_entries" USING btree ("customer_id","seq");--> statement-breakpoint
CREATE INDEX "events_tenant_id_seq_index" ON "events" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "events_tenant_id_type_seq_index" ON "events" USING btree ("tenant_id","type","seq");--> statement-breakpoint
CREATE INDEX "events_subject_id_seq_index" ON "events" USING btree ("subject_id","seq");--> statement-breakpoint
CREATE INDEX "events_subscription_id_seq_index" ON "events" USING btree ("subscription_id","seq");--> statement-breakpoint
CREATE INDEX "events_customer_id_seq_index" ON "events" USING btree ("customer_id","seq");--> statement-breakpoint
CREATE INDEX "events_to_dispatch" ON "events" USING btree ("seq") WHERE not "events"."dispatched";--> statement-breakpoint
CREATE INDEX "api_keys_tenant_id_seq_index" ON "api_keys" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE INDEX "psp_accounts_tenant_id_seq_index" ON "psp_accounts" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE UNIQUE INDEX "one_default_psp_account" ON "psp_accounts" USING btree ("tenant_id") WHERE "psp_accounts"."is_default";--> statement-breakpoint
CREATE INDEX "vault_accounts_tenant_id_seq_index" ON "vault_accounts" USING btree ("tenant_id","seq");--> statement-breakpoint
CREATE UNIQUE INDEX "one_default_vault_account" ON "vault_accounts" USING btree ("tenant_id") WHERE "vault_accounts"."is_default";