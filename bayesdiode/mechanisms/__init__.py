"""One file a mechanism or temperature law. They are found without being listed, and no other code imports them."""
