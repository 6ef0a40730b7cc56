ALTER TABLE decisions DROP retired_option_ids;
