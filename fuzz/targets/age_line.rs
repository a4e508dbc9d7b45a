#![no_main]

rhibe_fuzz::target!(AGE_LINE);
