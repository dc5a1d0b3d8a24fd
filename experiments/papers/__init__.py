"""One module per paper. Each of its ``PARTS`` yields the paper's figures beside ours."""
