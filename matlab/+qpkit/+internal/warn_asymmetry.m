function warn_asymmetry(asymmetry, name)
%WARN_ASYMMETRY Warn that the matrix called NAME was replaced by its symmetric part.

% Less than this is the rounding of a product such as B'*D*B, and not worth a warning.
if asymmetry > 1e-12
    warning('qpkit:notSymmetric', '%s is not symmetric, so (%s + %s'')/2 is used.', ...
            name, name, name);
end
end
