function settings = gateway_settings(options)
%GATEWAY_SETTINGS The options that were set, as the gateway takes them.

settings = options.settings;
end
