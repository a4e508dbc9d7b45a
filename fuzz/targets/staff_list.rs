#![no_main]

rhibe_fuzz::target!(STAFF_LIST);
