# A test clock continues a workflow as new many times a second.
history.workflowIdReuseMinimalInterval:
  - value: 0s

# No calls to other hosts.
frontend.enableServerVersionCheck:
  - value: false
