using Beamformer.Server;

return await BeamformerServer.RunAsync(args);
