function value = seed()
%SEED A seed for the library, drawn from the host's generator so that rng governs it.

value = floor(rand() * flintmax());
end
