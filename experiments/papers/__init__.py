"""One module per paper. Its ``run(profile, out)`` returns the paper's figures beside ours."""
