"""The parts that adapters are built from: signing, checking replies, error codes and paging."""
