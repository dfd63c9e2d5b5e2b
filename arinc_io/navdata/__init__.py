"""Published fixes, procedures and airspace: ARINC 424 as the FAA writes it, and CSV."""
