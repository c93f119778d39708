"""Speed beside peers (`make bench`), and the experiments of the paper (`make paper`)."""
