#![no_main]

rhibe_fuzz::target!(NAME_LIST);
