# Example Prometheus rules. Every process reports the same gauges, hence `max`. docs/runbook.md says what to do.
groups:
  - name: perennial
    rules:
      - alert: PerennialDown
        expr: absent(perennial_postgres_up) or min(perennial_postgres_up) == 0
        for: 2m
        labels: { severity: page }
        annotations: { summary: 'No process is up, or one cannot reach Postgres' }

      - alert: PerennialDatabaseRestored
        expr: max(perennial_open_restores) > 0
        labels: { severity: page }
        annotations: { summary: 'No money moves until someone runs perennial reconcile --repair' }

      - alert: PerennialSubscriptionsOverdue
        expr: max(perennial_overdue_subscriptions) > 0
        for: 10m
        labels: { severity: page }
        annotations: { summary: 'Subscriptions are not being billed on time' }

      - alert: PerennialPaymentsOverdue
        expr: max(perennial_overdue_payments) > 0
        for: 10m
        labels: { severity: page }
        annotations: { summary: 'Open payments are not being followed up' }

      - alert: PerennialWorkflowsLost
        expr: sum(increase(perennial_restarted_workflows_total[1h])) > 0
        labels: { severity: ticket }
        annotations: { summary: 'Workflows were terminated or lost, and have been started again' }

      - alert: PerennialOutboxStuck
        expr: max(perennial_outbox_age_seconds) > 120
        for: 2m
        labels: { severity: page }
        annotations: { summary: 'Changes are not reaching Temporal' }

      - alert: PerennialBreakerOpen
        expr: max(perennial_open_breakers) > 0
        for: 5m
        labels: { severity: page }
        annotations: { summary: 'Charges at a PSP account are held back' }

      - alert: PerennialServerErrors
        expr: sum(rate(perennial_http_request_seconds_count{status=~"5.."}[5m])) > 0.1
        for: 5m
        labels: { severity: page }
        annotations: { summary: 'The API is answering with 5xx' }

      - alert: PerennialWorkflowTasksFailing
        expr: sum(rate(temporal_workflow_task_execution_failed_total[5m])) > 0
        for: 5m
        labels: { severity: page }
        annotations: { summary: 'Workflows are stuck on an error' }

      - alert: PerennialUnknownPayments
        expr: max(perennial_unknown_payments) > 0
        for: 30m
        labels: { severity: ticket }
        annotations: { summary: 'A provider has not said what became of a payment' }

      - alert: PerennialNeedsAPerson
        expr: max(perennial_open_attention) > 0
        for: 4h
        labels: { severity: ticket }
        annotations: { summary: 'An attention list has open entries' }

      - alert: PerennialManyChargesFail
        expr: >-
          sum by (provider) (increase(perennial_charges_total{outcome="failed"}[30m]))
          > 20 + sum by (provider) (increase(perennial_charges_total[30m])) / 2
        labels: { severity: ticket }
        annotations: { summary: 'More than half of the charges at {{ $labels.provider }} fail' }

      - alert: PerennialRenewalsLate
        expr: histogram_quantile(0.99, sum by (le) (rate(perennial_renewal_lateness_seconds_bucket[15m]))) > 300
        for: 15m
        labels: { severity: ticket }
        annotations: { summary: 'Renewals begin more than five minutes late' }

      - alert: PerennialWorkersFull
        expr: min by (task_queue) (temporal_worker_task_slots_available) == 0
        for: 15m
        labels: { severity: ticket }
        annotations: { summary: 'A worker has no free slot for {{ $labels.task_queue }}' }
