CREATE TABLE "psp_customers" (
	"customer_id" text NOT NULL,
	"psp_account_id" text NOT NULL,
	"ref" text NOT NULL,
	CONSTRAINT "psp_customers_customer_id_psp_account_id_pk" PRIMARY KEY("customer_id","psp_account_id")
);
--> statement-breakpoint
ALTER TABLE "items" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "subscriptions" ADD COLUMN "updated_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "customers" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "payment_methods" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "payment_methods" ADD COLUMN "blocked_currencies" jsonb DEFAULT '[]'::jsonb NOT NULL;--> statement-breakpoint
ALTER TABLE "payment_methods" ADD COLUMN "removed_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "test_clocks" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "imports" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "deliveries" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "webhook_endpoints" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "disputes" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "updated_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "method_type" text;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "held_by" text;--> statement-breakpoint
ALTER TABLE "payments" ADD COLUMN "business_name" text;--> statement-breakpoint
ALTER TABLE "refunds" ADD COLUMN "updated_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "attention" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "api_keys" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "psp_accounts" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "psp_accounts" ADD COLUMN "refusal" jsonb;--> statement-breakpoint
ALTER TABLE "psp_gates" ADD COLUMN "next_try_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "vault_accounts" ADD COLUMN "updated_at" timestamp (3) with time zone DEFAULT null;--> statement-breakpoint
ALTER TABLE "vault_accounts" ADD COLUMN "refusal" jsonb;--> statement-breakpoint
ALTER TABLE "psp_customers" ADD CONSTRAINT "psp_customers_customer_id_customers_id_fk" FOREIGN KEY ("customer_id") REFERENCES "public"."customers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "psp_customers" ADD CONSTRAINT "psp_customers_psp_account_id_psp_accounts_id_fk" FOREIGN KEY ("psp_account_id") REFERENCES "public"."psp_accounts"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "payment_methods_by_own_token" ON "payment_methods" USING btree ("tenant_id",substring("token"::text from '[^|]*$'));--> statement-breakpoint
CREATE INDEX "payment_methods_by_token" ON "payment_methods" USING gin ("stored_at" jsonb_path_ops);--> statement-breakpoint
CREATE INDEX "payments_held_by_index" ON "payments" USING btree ("held_by") WHERE "payments"."held_by" is not null;