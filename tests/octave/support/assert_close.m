function assert_close(actual, expected, tolerance)
%ASSERT_CLOSE Require the same size, and entries within TOLERANCE*max(1, |expected|).

assert(isequal(size(actual), size(expected)), 'the size is %s, not %s', ...
       mat2str(size(actual)), mat2str(size(expected)));
errors = full(abs(actual(:) - expected(:)) ./ max(1, abs(expected(:))));
wrong = find(~(errors <= tolerance) & actual(:) ~= expected(:), 1);
if ~isempty(wrong)
    error('entry %d is %.17g, not %.17g', wrong, full(actual(wrong)), full(expected(wrong)));
end
end
