"""No hardware: options, colour tables, panel layout, row drivers and the scan schedulers."""
