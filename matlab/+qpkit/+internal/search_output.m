function output = search_output(info, name, finding, verbosity)
%SEARCH_OUTPUT The OUTPUT of stqp or maxclique, from the gateway's INFO.
%   NAME is the matrix argument, and FINDING is a sentence on the result.

qpkit.internal.warn_asymmetry(info.asymmetry, name);
output = rmfield(info, 'asymmetry');
switch info.status
    case {'solved', 'stationary'}
        output.message = finding;
    case 'stalled'
        output.message = ['The tolerance or the proof is out of reach. ', finding];
    case 'cancelled'
        output.message = ['The search was interrupted. ', finding];
    otherwise
        output.message = ['The search stopped at its ', info.status, '. ', finding];
end
if verbosity > 0
    fprintf('%s\n', output.message);
end
end
