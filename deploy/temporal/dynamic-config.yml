# A test clock continues a workflow as new many times a second.
history.workflowIdReuseMinimalInterval:
  - value: 0s

# Tenants take turns in each task queue.
matching.enableFairness:
  - value: true

# No calls to other hosts.
frontend.enableServerVersionCheck:
  - value: false
